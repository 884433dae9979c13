//! The polygons in one cube of the grid.
//!
//! They are traced from the segments on its faces. Both cubes at a face draw the same segments, so the result is a
//! closed oriented manifold.

use std::sync::LazyLock;

/// The corners of each face of a cube, anticlockwise from outside. Bit `k` of a corner is its coordinate `k`.
const FACES: [[usize; 4]; 6] = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// The polygons for each set of inner corners, as bits, unless a face has a saddle and so the values matter too.
pub(super) static PLAIN_CASES: LazyLock<[Option<Vec<Polygon>>; 256]> = LazyLock::new(|| {
    std::array::from_fn(|case| {
        let is_inner = |corner: usize| case >> corner & 1 == 1;
        let has_saddle = |face: &[usize; 4]| (0..3).all(|k| is_inner(face[k]) != is_inner(face[k + 1]));
        let values = std::array::from_fn(|corner| if is_inner(corner) { -1.0 } else { 1.0 });
        (!FACES.iter().any(has_saddle)).then(|| polygons(&values))
    })
});

pub(super) struct Polygon {
    /// The cube's edges that its corners lie on, each as `3 * corner + axis`.
    pub edges: Vec<usize>,
    /// Whether it crosses one face twice. A diagonal could then be the next cube's too.
    pub needs_centre: bool,
}

pub(super) fn polygons(values: &[f64; 8]) -> Vec<Polygon> {
    let (mut waiting, next) = segments(values);
    let mut polygons = Vec::new();
    while waiting != 0 {
        let mut edge = waiting.trailing_zeros() as usize;
        let mut edges = Vec::new();
        let mut faces = 0_u32;
        while waiting >> edge & 1 == 1 {
            waiting ^= 1 << edge;
            edges.push(edge);
            let (next_edge, face) = next[edge];
            edge = next_edge;
            faces |= 1 << face;
        }
        polygons.push(Polygon { needs_centre: (faces.count_ones() as usize) < edges.len(), edges });
    }
    polygons
}

/// The crossed edges of a cube as bits, and for each the next edge of its polygon and the face between them.
fn segments(values: &[f64; 8]) -> (u32, [(usize, usize); 24]) {
    let mut crossed = 0;
    let mut next = [(0, 0); 24];
    for (face, corners) in FACES.iter().enumerate() {
        let value = |k: usize| values[corners[k % 4]];
        let edge = |k: usize| {
            let (a, b) = (corners[k % 4], corners[(k + 1) % 4]);
            3 * (a & b) + (a ^ b).trailing_zeros() as usize
        };
        for k in (0..4).filter(|&k| value(k) >= 0.0 && value(k + 1) < 0.0) {
            // Where the inner corners are opposite, the bilinear saddle tells whether they are joined.
            let is_saddle = value(k + 2) >= 0.0 && value(k + 3) < 0.0;
            let are_joined = is_saddle && value(k + 1) * value(k + 3) > value(k) * value(k + 2);
            let exit = if are_joined { k + 3 } else { (k + 1..k + 3).find(|&j| value(j + 1) >= 0.0).unwrap_or(k + 3) };
            next[edge(k)] = (edge(exit), face);
            crossed |= 1 << edge(k);
        }
    }
    (crossed, next)
}
