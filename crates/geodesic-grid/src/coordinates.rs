//! A coordinate for every vertex, from the geodesics along which it is known.

use scan_mesh::{HalfEdgeId, Mesh};
use sparse_solve::{Cholesky, SymmetricMatrix};

use crate::family::Arm;
use crate::{Error, unfold};

/// The weight of bending against that of a geodesic's passage through a triangle.
const STIFFNESS: f64 = 1.0;
/// The weight of each edge's length: a trace, which holds vertices that only slivers touch.
const TENSION: f64 = 1e-9;

/// The least bent function that is `step` along each arm. On a developable mesh it is linear when unrolled.
pub(crate) fn interpolate(mesh: &Mesh, family: &[Arm]) -> Result<Vec<f64>, Error> {
    let mut triplets = Vec::new();
    let mut values = vec![0.0; mesh.points().len()];
    let mut add = |terms: &[(usize, f64)], target: f64, weight: f64| {
        for &(row, a) in terms {
            values[row] += weight * a * target;
            triplets
                .extend(terms.iter().filter(|term| term.0 <= row).map(|&(column, b)| (row, column, weight * a * b)));
        }
    };
    for side in mesh.edges() {
        if let Some(terms) = mesh.twin(side).and_then(|twin| bend(mesh, side, twin)) {
            add(&terms, 0.0, STIFFNESS);
        }
        add(&[(mesh.tail(side).index(), 1.0), (mesh.head(side).index(), -1.0)], 0.0, TENSION);
    }
    for (arm, segment) in family.iter().flat_map(|arm| arm.segments.iter().map(move |segment| (arm, segment))) {
        let point = segment.point(mesh, 0.5);
        let corners = mesh.corners(point.face);
        add(&[0, 1, 2].map(|k| (corners[k].index(), point.weights[k])), f64::from(arm.step), 1.0);
    }
    let matrix = SymmetricMatrix::from_triplets(values.len(), &triplets);
    matrix.and_then(|matrix| Cholesky::new(&matrix)?.solve(&mut values)).map_err(|_| Error::Degenerate)?;
    Ok(values)
}

/// The unit combination of two unfolded triangles' four vertices that vanishes for every linear function.
fn bend(mesh: &Mesh, side: HalfEdgeId, twin: HalfEdgeId) -> Option<[(usize, f64); 4]> {
    let length = mesh.length(side);
    let above = unfold::apex(mesh, side);
    let below = unfold::apex(mesh, twin);
    let of_head = -(below.y * above.x + above.y * (length - below.x)) / length;
    let factors = [-(above.y + below.y) - of_head, of_head, below.y, above.y];
    let norm = factors.iter().map(|factor| factor * factor).sum::<f64>().sqrt();
    let vertices = [mesh.tail(side), mesh.head(side), mesh.apex(side), mesh.apex(twin)];
    norm.is_normal().then(|| [0, 1, 2, 3].map(|k| (vertices[k].index(), factors[k] / norm)))
}
