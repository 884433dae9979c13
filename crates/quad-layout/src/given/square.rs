//! Lays a disc on the unit square.

use bspline_core::Point2;
use sparse_solve::{Cholesky, SymmetricMatrix};

use super::region::Region;
use crate::Error;
use crate::atlas::Placed;
use crate::base::Base;
use crate::layout::SQUARE;

/// Bounds on the cotangent weight of a half-edge.
const WEIGHTS: [f64; 2] = [0.02, 50.0];

/// The sides are spread by arc length and the inside is harmonic. With positive weights and no edge that cuts across
/// the outline, no triangle can flip (Tutte, 1963; Floater, 2003).
pub(super) fn flatten(base: &Base, region: &Region) -> Result<Vec<Placed>, Error> {
    let index = |vertex: u32| region.vertices.partition_point(|&other| other < vertex);
    let size = region.vertices.len();
    let mut fixed = vec![None; size];
    for (k, path) in region.sides.iter().enumerate() {
        let steps = || path.windows(2).map(|ends| (base.point(ends[1]) - base.point(ends[0])).norm().max(f64::EPSILON));
        let length = steps().sum::<f64>();
        let mut along = 0.0;
        for (&vertex, step) in path.iter().zip(steps()) {
            fixed[index(vertex)] = Some(SQUARE[k].lerp(&SQUARE[(k + 1) % 4], along / length));
            along += step;
        }
    }
    let mut entries = Vec::new();
    let mut values = vec![0.0; 2 * size];
    let mut pull = |row: usize, weight: f64, towards: Point2<f64>| {
        (0..2).for_each(|axis| values[axis * size + row] += weight * towards[axis])
    };
    for side in region.faces.iter().flat_map(|face| face.half_edges()) {
        let weight = base.angle(side.previous()).tan().recip().clamp(WEIGHTS[0], WEIGHTS[1]);
        let [a, b] = [base.tail(side), base.head(side)].map(index);
        for (row, column) in [(a, b), (b, a)].into_iter().filter(|ends| fixed[ends.0].is_none()) {
            entries.push((row, row, weight));
            match fixed[column] {
                Some(place) => pull(row, weight, place),
                None => entries.push((row, column, -weight)),
            }
        }
    }
    for (row, place) in fixed.iter().enumerate().filter_map(|(row, place)| Some((row, (*place)?))) {
        entries.push((row, row, 1.0));
        pull(row, 1.0, place);
    }
    Cholesky::new(&SymmetricMatrix::from_triplets(size, &entries)?)?.solve(&mut values)?;
    let place = |vertex: u32| Point2::new(values[index(vertex)], values[size + index(vertex)]);
    Ok(region.faces.iter().map(|&face| (face.0, base.corners(face).map(place))).collect())
}
