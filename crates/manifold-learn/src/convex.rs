//! A first map without flips: the border on a circle, and every other vertex a convex combination of its neighbours.

use std::f64::consts::TAU;

use nalgebra::{Point2, Point3};
use sparse_solve::{Cholesky, SymmetricMatrix};

use crate::Error;
use crate::energy::Element;
use crate::mesh::side_lengths;

/// The limit on reweightings, each of which is one factorization.
const ROUNDS: usize = 12;
/// Added to each side of the border, in mean sides. It keeps vertices that coincide in space apart on the circle.
const LEAST_SIDE: f64 = 0.05;
/// Cotangent weights are kept positive, which Tutte's theorem needs, and bounded on slivers.
const LEAST_WEIGHT: f64 = 0.02;
const MOST_WEIGHT: f64 = 5.0;
/// Links carry loose nodes along, and should not pull on the triangles.
const LINK_WEIGHT: f64 = 1e-3;
/// Rounds go on while each leaves less than this share of the stretch.
const WORTHWHILE: f64 = 0.8;
/// What a flipped triangle counts as when edges are weakened.
const MOST_SQUARED_STRETCH: f64 = 1e8;
/// A round divides stiffness by this power of the squared stretch. The full power overshoots.
const WEAKENING: f64 = 0.3;

/// Tutte's embedding (1963), which any positive edge weights keep one-to-one.
///
/// It shrinks limbs exponentially, so the edges of crowded triangles are weakened and the system is solved again,
/// after Yoshizawa et al. (2004). The round of least stretch is returned.
///
/// `links` tie in nodes that no triangle holds. A flipped triangle counts as having the squared stretch `penalty`.
pub(crate) fn convex_embedding(
    points: &[Point3<f64>],
    elements: &[Element],
    links: &[[u32; 2]],
    border: &[u32],
    penalty: f64,
) -> Result<Vec<Point2<f64>>, Error> {
    let nodes = points.len();
    let side_lengths = side_lengths(points, border).collect::<Vec<_>>();
    let radius = (2.0 * elements.iter().map(|element| element.area).sum::<f64>() / TAU).sqrt();
    let mut flat = vec![Point2::origin(); nodes];
    let mut fixed = vec![false; nodes];
    let floor = LEAST_SIDE * side_lengths.iter().sum::<f64>() / border.len() as f64;
    let total = side_lengths.iter().map(|length| length + floor).sum::<f64>();
    let mut arc = 0.0;
    for (&vertex, length) in border.iter().zip(side_lengths) {
        let (sin, cos) = (TAU * arc / total).sin_cos();
        flat[vertex as usize] = Point2::new(radius * cos, radius * sin);
        fixed[vertex as usize] = true;
        arc += length + floor;
    }
    let mut stiffness = vec![1.0; elements.len()];
    let mut factor = None;
    let mut best = (f64::INFINITY, Vec::new());
    for _ in 0..ROUNDS {
        let sides = elements.iter().zip(&stiffness).flat_map(|(element, stiffness)| {
            let weight = move |side| stiffness * element.cotangent_weight(side).clamp(LEAST_WEIGHT, MOST_WEIGHT);
            [0, 1, 2].map(|side| ([element.corners[side], element.corners[(side + 1) % 3]], weight(side)))
        });
        // Weights that span too many magnitudes fail to factor, and then an earlier round has to do.
        if solve(sides.chain(links.iter().map(|&link| (link, LINK_WEIGHT))), &fixed, &mut flat, &mut factor).is_err() {
            break;
        }
        let stretches: Vec<_> = elements.iter().map(|element| element.squared_stretch(&flat).min(penalty)).collect();
        let mean: f64 = elements.iter().zip(&stretches).map(|(element, stretch)| element.area * stretch).sum();
        let previous = best.0;
        if mean < previous {
            best = (mean, flat.clone());
        }
        if previous.is_finite() && mean > WORTHWHILE * previous {
            break;
        }
        // Smoothing over the vertices keeps single triangles from running away.
        let mut around = vec![(0.0, 0.0); nodes];
        for (element, stretch) in elements.iter().zip(&stretches) {
            for node in element.corners.map(|corner| corner as usize) {
                around[node] = (around[node].0 + stretch.min(MOST_SQUARED_STRETCH).ln(), around[node].1 + 1.0);
            }
        }
        for (element, stiffness) in elements.iter().zip(&mut stiffness) {
            let log_stretch: f64 =
                element.corners.iter().map(|&corner| around[corner as usize].0 / around[corner as usize].1 / 3.0).sum();
            *stiffness *= (-WEAKENING * log_stretch).exp();
        }
    }
    if best.1.is_empty() { Err(Error::Collapsed) } else { Ok(best.1) }
}

fn solve(
    edges: impl Iterator<Item = ([u32; 2], f64)>,
    fixed: &[bool],
    flat: &mut [Point2<f64>],
    factor: &mut Option<Cholesky>,
) -> Result<(), Error> {
    let count = flat.len();
    let mut diagonal = vec![0.0; count];
    let mut right = vec![0.0; 2 * count];
    let mut triplets = Vec::new();
    for ([a, b], weight) in edges {
        for (from, to) in [(a as usize, b as usize), (b as usize, a as usize)].into_iter().filter(|edge| !fixed[edge.0])
        {
            diagonal[from] += weight;
            if fixed[to] {
                (0..2).for_each(|axis| right[axis * count + from] += weight * flat[to][axis]);
            } else if to < from {
                triplets.push((from, to, -weight));
            }
        }
    }
    triplets.extend((0..count).map(|node| (node, node, if fixed[node] { 1.0 } else { diagonal[node] })));
    let matrix = SymmetricMatrix::from_triplets(count, &triplets)?;
    match factor {
        Some(factor) => factor.refactor(&matrix).and_then(|()| factor.solve(&mut right))?,
        None => factor.insert(Cholesky::new(&matrix)?).solve(&mut right)?,
    }
    (0..count).filter(|&node| !fixed[node]).for_each(|node| flat[node] = Point2::new(right[node], right[count + node]));
    Ok(())
}
