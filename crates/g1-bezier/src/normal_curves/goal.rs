//! What the curves of one edge should follow: the sides of the patches there, each fitted on its own.

use nalgebra::{Matrix3, Matrix6, Matrix6x3, Point2, Vector3, Vector6};
use quad_layout::Side;

use super::graph::{Edge, Graph};
use crate::bernstein::{basis, quintic};
use crate::net::Net;

const SAMPLES: usize = 7;
/// Weights beside 1 for the positions over the edge's length.
const TANGENT_WEIGHT: f64 = 3e-3;
const NORMAL_WEIGHT: f64 = 3e-3;
/// Eqs. 2 and 1, as sums of squares of combinations of the control points.
pub(super) struct Goal {
    pub length: f64,
    /// Weights for the boundary curve's control points, and what they should add up to.
    pub boundary: [([f64; 6], Vector3<f64>); 6],
    /// The same for the normal curve, if the edge has one.
    pub normal: Option<[([f64; 3], Vector3<f64>); 3]>,
}

/// The position, the derivative along the side and the unit normal, `along` a patch's side.
pub(super) fn on_side(net: &Net, k: usize, along: f64) -> [Vector3<f64>; 3] {
    let uv: Point2<f64> = Side { quad: 0, k }.site(along, 0.0).uv;
    let [point, du, dv] = net.at(uv);
    [point, [du, dv, -du, -dv][k], du.cross(&dv).try_normalize(0.0).unwrap_or_default()]
}

#[derive(Clone, Default)]
struct Sums {
    boundary: (Matrix6<f64>, Matrix6x3<f64>),
    normal: (Matrix3<f64>, Matrix3<f64>),
    length: f64,
    weight: f64,
}

/// The goal of each edge; `None` if one has no length.
pub(super) fn goals(graph: &Graph, free: &[Net]) -> Option<Vec<Goal>> {
    let mut sums = vec![Sums::default(); graph.edges.len()];
    for (side, span) in graph.spans.iter().enumerate() {
        let sums = &mut sums[span.edge];
        let stretch = span.range[1] - span.range[0];
        let weight = stretch.abs() / SAMPLES as f64;
        for along in (0..SAMPLES).map(|k| k as f64 / (SAMPLES - 1) as f64) {
            let [point, tangent, normal] = on_side(&free[side / 4], side % 4, along);
            let t = span.range[0] + stretch * along;
            let [values, slopes] = quintic(t).map(Vector6::from);
            let tangent_weight = weight * TANGENT_WEIGHT;
            for (row, target, weight) in [(values, point, weight), (slopes, tangent / stretch, tangent_weight)] {
                sums.boundary.0 += row * row.transpose() * weight;
                sums.boundary.1 += row * target.transpose() * weight;
            }
            let row = Vector3::from(basis::<3>(t));
            sums.normal.0 += row * row.transpose() * weight;
            sums.normal.1 += row * normal.transpose() * weight;
            sums.length += weight * (tangent / stretch).norm();
            sums.weight += weight;
        }
    }
    let goal = |(sums, edge): (Sums, &Edge)| {
        let length = Some(sums.length / sums.weight).filter(|length| length.is_normal())?;
        let boundary = sums.boundary.0.cholesky()?.unpack();
        let normal = sums.normal.0.cholesky()?.unpack();
        let points = boundary.solve_lower_triangular(&sums.boundary.1)?;
        let normals = normal.solve_lower_triangular(&sums.normal.1)?;
        let scale = NORMAL_WEIGHT.sqrt();
        let normal = std::array::from_fn(|k| ((normal.column(k) * scale).into(), normals.row(k).transpose() * scale));
        Some(Goal {
            length,
            boundary: std::array::from_fn(|k| {
                ((boundary.column(k) / length).into(), points.row(k).transpose() / length)
            }),
            normal: edge.is_smooth.then_some(normal),
        })
    };
    sums.into_iter().zip(&graph.edges).map(goal).collect()
}
