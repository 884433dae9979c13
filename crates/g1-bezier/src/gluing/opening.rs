//! Draws a patch back from the brink of folding.

use bspline_core::Vector3;

use crate::bernstein::quintic;
use crate::fold::is_unfolded;
use crate::net::Net;
use crate::work::{GRID, SAMPLES, Work, sample};

/// Tangents are opened where they span less than this share of the patch's mean area.
const LEAST_AREA: f64 = 0.3;

/// Damping holds a patch's tangents to what they were. Where they are nearly parallel or have crossed, this adds the
/// force that holds them to the nearest square pair instead.
pub(super) fn open_up(work: &Work, leaf: usize, damping: f64, force: &mut Net) {
    let frames: Vec<_> = work.nets[leaf].on_grid(GRID).collect();
    let normals: Vec<_> = frames.iter().map(|[_, du, dv]| du.cross(dv)).collect();
    let area = normals.iter().map(Vector3::norm).sum::<f64>() / SAMPLES as f64;
    // A folded patch no longer knows which way it should face, so it asks the mesh.
    let of_mesh = work.anchors[leaf].map(|anchor| work.target.mesh.face_normal(anchor.face));
    let mean = (!is_unfolded(&work.nets[leaf])).then(|| unit(of_mesh.iter().sum()));
    for (k, [_, du, dv]) in frames.into_iter().enumerate() {
        let facing = unit(mean.map_or(normals[k], |mean| mean + of_mesh[k]));
        let lack = 1.0 - normals[k].dot(&facing) / (LEAST_AREA * area);
        if lack > 0.0 {
            let along = unit(du - facing * du.dot(&facing) + dv.cross(&facing)) * area.sqrt();
            let [pull_u, pull_v] =
                [along - du, facing.cross(&along) - dv].map(|gap| gap * (lack.min(1.0) * damping / SAMPLES as f64));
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
