//! Draws a patch back from the brink of folding.

use bspline_core::Vector3;

use crate::bernstein::quintic;
use crate::net::Net;
use crate::soundness::FOLDED;
use crate::work::{GRID, SAMPLES, Work, sample};

/// Tangents are opened where they span less than this share of the patch's mean area.
const LEAST_AREA: f64 = 0.4;

/// Damping holds a patch's tangents to what they were. Where they are nearly parallel or have crossed, this adds the
/// force that holds them further apart instead.
pub(super) fn open_up(work: &Work, leaf: usize, damping: f64, force: &mut Net) {
    let frames: Vec<_> = work.nets[leaf].on_grid(GRID).collect();
    let normals: Vec<_> = frames.iter().map(|[_, du, dv]| du.cross(dv)).collect();
    let area = normals.iter().map(Vector3::norm).sum::<f64>() / SAMPLES as f64;
    // A folded patch no longer knows which way it should face, so it asks the mesh.
    let of_mesh = work.anchors[leaf].map(|anchor| work.target.mesh.face_normal(anchor.face));
    let mean = (work.margins[leaf] <= FOLDED).then(|| unit(of_mesh.iter().sum()));
    for (k, [_, du, dv]) in frames.into_iter().enumerate() {
        let facing = unit(mean.map_or(normals[k], |mean| mean + of_mesh[k]));
        let lack = LEAST_AREA * area - normals[k].dot(&facing);
        if lack > 0.0 {
            // The least change of the tangents that gives them the area, to first order.
            let share = lack / (du.norm_squared() + dv.norm_squared() + lack) * damping / SAMPLES as f64;
            let [pull_u, pull_v] = [dv.cross(&facing) * share, facing.cross(&du) * share];
            let ([u, slopes_u], [v, slopes_v]) = (quintic(sample(k).x), quintic(sample(k).y));
            for (a, force) in force.0.iter_mut().enumerate() {
                *force += pull_u * (slopes_u[a / 6] * v[a % 6]) + pull_v * (u[a / 6] * slopes_v[a % 6]);
            }
        }
    }
}

fn unit(vector: Vector3<f64>) -> Vector3<f64> {
    vector.try_normalize(0.0).unwrap_or_default()
}
