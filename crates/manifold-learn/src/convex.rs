//! A first map without flips: the border on a circle, and every other vertex a convex combination of its neighbours.

use std::f64::consts::TAU;

use nalgebra::Point2;
use sparse_solve::{Cholesky, SymmetricMatrix};

use crate::Error;
use crate::energy::Element;

const ROUNDS: usize = 12;

/// Tutte's embedding (1963), which any positive edge weights keep one-to-one.
///
/// It shrinks limbs exponentially, so the edges of crowded triangles are weakened and the system is solved again,
/// after Yoshizawa et al. (2004). The round of least stretch is returned.
pub(crate) fn convex_embedding(
    nodes: usize,
    elements: &[Element],
    border: &[u32],
    side_lengths: &[f64],
) -> Result<Vec<Point2<f64>>, Error> {
    let radius = (2.0 * elements.iter().map(|element| element.area).sum::<f64>() / TAU).sqrt();
    let (mut flat, mut fixed) = (vec![Point2::origin(); nodes], vec![false; nodes]);
    // The floor keeps vertices that coincide in space apart on the circle.
    let floor = 0.05 * side_lengths.iter().sum::<f64>() / border.len() as f64;
    let (total, mut arc) = (side_lengths.iter().map(|length| length + floor).sum::<f64>(), 0.0);
    for (&vertex, length) in border.iter().zip(side_lengths) {
        let (sin, cos) = (TAU * arc / total).sin_cos();
        (flat[vertex as usize], fixed[vertex as usize]) = (Point2::new(radius * cos, radius * sin), true);
        arc += length + floor;
    }
    let (mut stiffness, mut factor) = (vec![1.0; elements.len()], None);
    let mut best = (f64::INFINITY, Vec::new());
    for _ in 0..ROUNDS {
        solve(elements, &stiffness, &fixed, &mut flat, &mut factor)?;
        let stretches: Vec<_> = elements.iter().map(|element| element.squared_stretch(&flat)).collect();
        let mean: f64 = elements.iter().zip(&stretches).map(|(element, stretch)| element.area * stretch).sum();
        let previous = best.0;
        if mean < previous {
            best = (mean, flat.clone());
        }
        if previous.is_finite() && mean > 0.8 * previous {
            break;
        }
        // Smoothing over the vertices keeps single triangles from running away.
        let mut around = vec![(0.0, 0.0); nodes];
        for (element, stretch) in elements.iter().zip(&stretches) {
            for sums in element.corners.map(|corner| corner as usize) {
                around[sums] = (around[sums].0 + stretch.min(1e8).ln(), around[sums].1 + 1.0);
            }
        }
        for (element, stiffness) in elements.iter().zip(&mut stiffness) {
            let log_stretch: f64 =
                element.corners.iter().map(|&corner| around[corner as usize].0 / around[corner as usize].1 / 3.0).sum();
            *stiffness *= (-0.3 * log_stretch).exp();
        }
    }
    if best.1.is_empty() { Err(Error::Collapsed) } else { Ok(best.1) }
}

fn solve(
    elements: &[Element],
    stiffness: &[f64],
    fixed: &[bool],
    flat: &mut [Point2<f64>],
    factor: &mut Option<Cholesky>,
) -> Result<(), Error> {
    let count = flat.len();
    let (mut diagonal, mut right, mut triplets) = (vec![0.0; count], vec![0.0; 2 * count], Vec::new());
    for (element, stiffness) in elements.iter().zip(stiffness) {
        for side in 0..3 {
            let [a, b] = [side, (side + 1) % 3].map(|corner| element.corners[corner] as usize);
            let weight = stiffness * element.cotangent_weight(side).clamp(0.02, 5.0);
            for (from, to) in [(a, b), (b, a)].into_iter().filter(|edge| !fixed[edge.0]) {
                diagonal[from] += weight;
                if fixed[to] {
                    (0..2).for_each(|axis| right[axis * count + from] += weight * flat[to][axis]);
                } else if to < from {
                    triplets.push((from, to, -weight));
                }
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
