//! Where a mesh touches itself. Sheets that touch cross once the mesh has swollen a little.

use nalgebra::{Matrix3, Point3, Vector3};
use rayon::prelude::*;

use super::Cleaner;
use crate::tasks::LIGHT;
use crate::{Mesh, VertexId};

/// The mesh swells by this share of the length that is of no account,
const SWELLING: f64 = 0.05;
/// and by at least this share of its size, to stay clear of rounding.
const LEAST_SWELLING: f64 = 1e-7;
/// Each coordinate is also shaken by up to this share of the swelling, which leaves no four points in a plane.
const SHAKE: f64 = 0.05;
/// Keeps a vertex from sliding far along a nearly flat surface.
const DAMPING: f64 = 0.02;
/// A vertex at a sharp edge moves at most this many times as far as its triangles.
const FURTHEST: f64 = 4.0;
/// Rounds in which triangles that would move less than half as far as the rest push their corner on.
const CORRECTIONS: usize = 4;

impl Cleaner {
    pub(super) fn swelling(&self) -> f64 {
        (SWELLING * self.fine).max(LEAST_SWELLING * self.mesh.diagonal())
    }
}

/// For each vertex, a move that takes all its triangles outwards by about 1, and is shaken by the seed.
pub(super) fn outward_moves(mesh: &Mesh, seed: u64) -> Vec<Vector3<f64>> {
    let normals: Vec<_> = mesh.faces().map(|face| mesh.face_normal(face)).collect();
    let outwards = |vertex: u32| {
        let around = mesh.outgoing(VertexId(vertex)).map(|side| normals[side.face().index()]);
        let damping = Matrix3::identity() * (DAMPING * around.clone().count() as f64);
        let matrix = around.clone().fold(damping, |sum, normal| sum + normal * normal.transpose());
        let mut way = matrix.try_inverse().unwrap_or_default() * around.clone().sum::<Vector3<f64>>();
        for _ in 0..CORRECTIONS {
            around.clone().for_each(|normal| way += normal * (0.5 - normal.dot(&way)).max(0.0));
        }
        way.cap_magnitude(FURTHEST)
    };
    let mut moves: Vec<_> = (0..mesh.points.len() as u32).into_par_iter().with_min_len(LIGHT).map(outwards).collect();
    let mut random = fastrand::Rng::with_seed(seed);
    moves.iter_mut().for_each(|way| *way += Vector3::from_fn(|_, _| SHAKE * (2.0 * random.f64() - 1.0)));
    moves
}

pub(super) fn moved(points: &[Point3<f64>], moves: &[Vector3<f64>], distance: f64) -> Vec<Point3<f64>> {
    points.iter().zip(moves).map(|(point, way)| point + way * distance).collect()
}
