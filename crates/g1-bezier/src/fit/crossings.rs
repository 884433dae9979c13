//! A quick search for crossings among a few patches, between the checks of the whole model.

use bspline_core::{Bounds, Point2, Point3, Vector3, crossing_triangles};
use quad_layout::Site;
use rstar::primitives::Rectangle;
use rstar::{AABB, RTree};

use crate::net::Net;
use crate::work::Work;

/// A patch is tiled to within this share of the diagonal, with no more than so many tiles along a side.
const CHORD: f64 = 1e-4;
const MOST_TILES: usize = 40;
/// Triangles face the same way above this cosine.
const ALIKE: f64 = 0.5;

/// What is known of a triangle.
struct Tile {
    site: Site,
    normal: Vector3<f64>,
    is_on_rim: bool,
}

/// The two sides of each crossing among the patches that are or come near those in focus.
pub(super) fn near_focus(work: &Work) -> Vec<[Site; 2]> {
    let mut points = Vec::new();
    let mut triangles = Vec::new();
    let mut tiles = Vec::new();
    for leaf in leaves_near_focus(work) {
        let [rows, columns] = tile_counts(&work.nets[leaf]);
        let first = points.len();
        let steps = |count: usize| (0..=count).map(move |k| k as f64 / count as f64);
        points.extend(work.nets[leaf].on_lines(steps(rows), steps(columns)).map(|[point, ..]| Point3::from(point)));
        for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
            let corner = |along_u: usize, along_v: usize| first + (i + along_u) * (columns + 1) + j + along_v;
            let middle = Point2::new((i as f64 + 0.5) / rows as f64, (j as f64 + 0.5) / columns as f64);
            for [a, b, c] in [[corner(0, 0), corner(1, 0), corner(1, 1)], [corner(0, 0), corner(1, 1), corner(0, 1)]] {
                triangles.push([a, b, c].map(|corner| corner as u32));
                tiles.push(Tile {
                    site: work.forest.leaves[leaf].site(middle),
                    normal: (points[b] - points[a]).cross(&(points[c] - points[a])).normalize(),
                    is_on_rim: i == 0 || j == 0 || i + 1 == rows || j + 1 == columns,
                });
            }
        }
    }
    let has_creases = |tile: &Tile| work.forest.layout.quads()[tile.site.quad].creases.contains(&true);
    // Neighbouring patches share no vertices, so their tiles graze each other.
    let may_be_seam = |[a, b]: [&Tile; 2]| {
        a.is_on_rim && b.is_on_rim && (a.normal.dot(&b.normal) > ALIKE || (has_creases(a) && has_creases(b)))
    };
    let pairs = crossing_triangles(&points, &triangles).into_iter().map(|pair| pair.map(|k| &tiles[k as usize]));
    pairs.filter(|&pair| !may_be_seam(pair)).map(|pair| pair.map(|tile| tile.site)).collect()
}

fn leaves_near_focus(work: &Work) -> Vec<usize> {
    let envelope = |leaf: usize| {
        let Bounds { low, high } = work.nets[leaf].bounds();
        AABB::<[f64; 3]>::from_corners(low.into(), high.into())
    };
    let focus = RTree::bulk_load(work.focus().into_iter().map(|leaf| Rectangle::from_aabb(envelope(leaf))).collect());
    (0..work.nets.len())
        .filter(|&leaf| focus.locate_in_envelope_intersecting(envelope(leaf)).next().is_some())
        .collect()
}

/// Along u and along v. A chord sags by an eighth of the second derivative, which is at most 20 second differences.
fn tile_counts(net: &Net) -> [usize; 2] {
    [[6, 1], [1, 6]].map(|[along, across]| {
        let firsts = (0..24).map(|k| k / 6 * along + k % 6 * across);
        let bend =
            firsts.map(|k| (net.0[k] + net.0[k + 2 * along] - net.0[k + along] * 2.0).norm()).fold(0.0, f64::max);
        ((20.0 * bend / (8.0 * CHORD)).sqrt().ceil() as usize).clamp(2, MOST_TILES)
    })
}
