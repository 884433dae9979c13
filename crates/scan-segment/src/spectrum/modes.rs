//! The lowest eigenvectors of a mesh's graph Laplacian.

use nalgebra::DMatrix;
use scan_mesh::Mesh;
use sparse_solve::{Cholesky, SymmetricMatrix};

use crate::Error;

const MODES: usize = 4;
/// Subspace iteration converges faster with vectors to spare.
const BLOCK: usize = 7;
const ITERATIONS: usize = 12;
/// Cotangent weights are kept within these, so that the graph stays connected and slivers do not weld it.
const WEIGHT_LIMITS: [f64; 2] = [1e-3, 1e2];
/// Makes the Laplacian definite. The first eigenvalue of a surface of area one is about 10.
const SHIFT: f64 = 1e-2;

/// The lowest modes other than the constant of a connected mesh; none if it has too few vertices.
///
/// Edges are weighted by cotangents and vertices by area, so the modes follow the shape and not the sampling.
pub(super) fn lowest(mesh: &Mesh) -> Result<Vec<Vec<f64>>, Error> {
    let count = mesh.points().len();
    if count <= 2 * BLOCK {
        return Ok(Vec::new());
    }
    let area: f64 = mesh.faces().map(|face| mesh.area(face)).sum();
    let mut masses = vec![0.0; count];
    let mut entries = Vec::new();
    for side in mesh.half_edges() {
        let (a, b) = (mesh.tail(side).index(), mesh.head(side).index());
        let cotangent = mesh.corner_angle(side.previous()).tan().recip();
        let weight = (0.5 * cotangent).clamp(WEIGHT_LIMITS[0], WEIGHT_LIMITS[1]);
        let mass = mesh.area(side.face()) / (3.0 * area);
        masses[a] += mass;
        entries.extend([(a, a, weight + SHIFT * mass), (b, b, weight), (a.max(b), a.min(b), -weight)]);
    }
    let factor = Cholesky::new(&SymmetricMatrix::from_triplets(count, &entries)?)?;

    let scatter = |row: usize, column: usize| ((row * BLOCK + column) as f64).powi(2).sin();
    let mut block = DMatrix::from_fn(count, BLOCK, scatter);
    for _ in 0..ITERATIONS {
        for column in block.as_mut_slice().chunks_mut(count) {
            column.iter_mut().zip(&masses).for_each(|(value, mass)| *value *= mass);
        }
        factor.solve(block.as_mut_slice())?;
        orthonormalize(block.as_mut_slice(), &masses);
    }
    Ok(block.as_slice().chunks(count).take(MODES).map(<[f64]>::to_vec).collect())
}

/// Gram–Schmidt in the masses' inner product, against the constant too.
fn orthonormalize(columns: &mut [f64], masses: &[f64]) {
    let inner = |a: &[f64], b: &[f64]| a.iter().zip(b).zip(masses).map(|((a, b), mass)| a * b * mass).sum::<f64>();
    let constant = vec![1.0; masses.len()];
    for start in (0..columns.len()).step_by(masses.len()) {
        let (earlier, rest) = columns.split_at_mut(start);
        let column = &mut rest[..masses.len()];
        for other in std::iter::once(&constant[..]).chain(earlier.chunks(masses.len())) {
            let overlap = inner(column, other);
            column.iter_mut().zip(other).for_each(|(value, other)| *value -= overlap * other);
        }
        let length = inner(column, column).sqrt().max(f64::MIN_POSITIVE);
        column.iter_mut().for_each(|value| *value /= length);
    }
}
