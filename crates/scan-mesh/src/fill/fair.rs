//! Moves a patch's inner vertices to the least thin-plate energy.

use nalgebra::{Point3, Vector3};
use sparse_solve::{Cholesky, SymmetricMatrix};

use super::Rim;
use crate::{Mesh, VertexId};

/// The weights depend on the shape, so they are renewed once.
const ROUNDS: usize = 2;
/// Keeps a sliver from dominating the equations.
const LARGEST_COTANGENT: f64 = 30.0;

/// Whether the equations could be solved.
pub(super) fn fair(patch: &mut Mesh, rim: &Rim) -> bool {
    let fixed = rim.vertices.len();
    if patch.points.len() == fixed {
        return true;
    }
    for round in 0..ROUNDS {
        let Some(moves) = moves(patch, rim) else { return round > 0 };
        patch.points[fixed..].iter_mut().zip(moves).for_each(|(point, by)| *point += by);
    }
    true
}

/// Minimizes the squared cotangent Laplacian over the patch and its rim. On the rim it takes in the triangles outside,
/// which carries their slope into the patch.
fn moves(patch: &Mesh, rim: &Rim) -> Option<Vec<Vector3<f64>>> {
    let fixed = rim.vertices.len();
    let unknowns = patch.points.len() - rim.vertices.len();
    let mut triplets = Vec::new();
    let mut values = vec![0.0; 3 * unknowns];
    let mut row = Vec::<(usize, f64)>::new();
    for vertex in patch.vertices() {
        let centre = patch.point(vertex);
        let mut laplacian = Vector3::zeros();
        let mut total = 0.0;
        row.clear();
        let mut area = for_each_weight(patch, vertex, |other, point, weight| {
            laplacian += (point - centre) * weight;
            total += weight;
            match (other.index().checked_sub(fixed), row.iter_mut().find(|entry| entry.0 + fixed == other.index())) {
                (_, Some(entry)) => entry.1 += weight,
                (unknown, None) => row.extend(unknown.map(|unknown| (unknown, weight))),
            }
        });
        match rim.vertices.get(vertex.index()) {
            Some(&own) => {
                area += for_each_weight(rim.mesh, own, |_, point, weight| laplacian += (point - centre) * weight)
            }
            None => row.push((vertex.index() - fixed, -total)),
        }
        for &(i, a) in &row {
            triplets.extend(row.iter().filter(|entry| entry.0 <= i).map(|&(j, b)| (i, j, a * b / area)));
            (0..3).for_each(|axis| values[axis * unknowns + i] -= a * laplacian[axis] / area);
        }
    }
    Cholesky::new(&SymmetricMatrix::from_triplets(unknowns, &triplets).ok()?).ok()?.solve(&mut values).ok()?;
    let by = |k: usize| Vector3::new(values[k], values[unknowns + k], values[2 * unknowns + k]);
    values.iter().all(|value| value.is_finite()).then(|| (0..unknowns).map(by).collect())
}

/// Visits both other corners of each triangle at `vertex` with their cotangent weights. Returns the triangles' area.
fn for_each_weight(mesh: &Mesh, vertex: VertexId, mut visit: impl FnMut(VertexId, Point3<f64>, f64)) -> f64 {
    let mut area = 0.0;
    for side in mesh.outgoing(vertex) {
        for (other, facing) in [(mesh.head(side), side.previous()), (mesh.apex(side), side.next())] {
            let cotangent = mesh.corner_angle(facing).tan().recip();
            visit(other, mesh.point(other), cotangent.clamp(-LARGEST_COTANGENT, LARGEST_COTANGENT));
        }
        area += mesh.area(side.face());
    }
    area
}
