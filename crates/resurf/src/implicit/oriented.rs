//! The points to fit, each with an outward normal.

use std::cell::LazyCell;

use bspline_core::{Point3, Vector3};
use pointcloud::{KdTree, NormalOptions};
use scan_mesh::Mesh;

use crate::input::{pick, scattered};
use crate::repair::{CleanScan, cleaned};
use crate::{Error, Input, Signs, Warning};

/// A mesh with fewer vertices than this gets more points on its triangles.
const LEAST_MESH_POINTS: usize = 50_000;
/// A stray rises from the nearest point's tangent plane by more than this share of its distance.
const STRAY_RISE: f64 = 0.3;
/// As many points as [`Signs::of`] probes.
const SIGN_SAMPLE: usize = 20_000;
/// The cosine below which a normal has the other sign than its estimate, and is not just at a sharp edge.
const OPPOSED: f64 = -0.5;
/// The steps of a sequence that fills the unit square evenly: the inverse plastic number and its square.
const STEPS: [f64; 2] = [0.754_877_666_246_693, 0.569_840_290_998_053];

pub(super) struct Oriented {
    pub points: Vec<Point3<f64>>,
    pub normals: Vec<Vector3<f64>>,
    /// The share of the scan that was left out as stray.
    pub strays: f64,
    /// The points of a mesh that lie inside its material.
    pub buried: Vec<u32>,
}

impl Oriented {
    pub fn new(scan: &Input, tolerance: f64, warnings: &mut Vec<Warning>) -> Result<Self, Error> {
        if !scan.triangles.is_empty() {
            let CleanScan { mesh, buried, .. } = cleaned(scan, tolerance, warnings)?;
            return Ok(Self { buried, ..Self::on_mesh(&mesh) });
        }
        if let Some(normals) = scan.normals.filter(|normals| normals.len() != scan.points.len()) {
            return Err(pointcloud::Error::NormalCount { points: scan.points.len(), normals: normals.len() }.into());
        }
        let distinct = pointcloud::distinct(scan.points);
        let kept = pick(&distinct, &pointcloud::inliers(&pick(scan.points, &distinct), &Default::default())?);
        let points = pick(scan.points, &kept);
        let normals = match scan.normals {
            Some(given) => completed(&points, pick(given, &kept))?,
            None => pointcloud::normals(&points, &NormalOptions::default())?,
        };
        let isolated = distinct.iter().filter(|index| kept.binary_search(index).is_err());
        let left_out = count_strays(&points, &normals, isolated.map(|&index| &scan.points[index]), tolerance);
        warnings.extend((left_out > 0).then_some(Warning::LeftOut(left_out)));
        Ok(Self { points, normals, strays: left_out as f64 / distinct.len() as f64, buried: Vec::new() })
    }

    /// The vertices, and points spread over the triangles that are too large for their corners to describe.
    fn on_mesh(mesh: &Mesh) -> Self {
        let vertices = mesh.points().iter().copied().zip(mesh.vertex_normals());
        let (mut points, mut normals): (Vec<_>, Vec<_>) = vertices.filter(|(_, normal)| is_usable(normal)).unzip();
        let share = mesh.faces().map(|face| mesh.area(face)).sum::<f64>() / points.len().max(LEAST_MESH_POINTS) as f64;
        for face in mesh.faces() {
            for _ in 0..(mesh.area(face) / share) as usize {
                let [u, v] = STEPS.map(|step| (step * points.len() as f64).fract());
                let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
                points.push(mesh.point_at(face, [u, v, 1.0 - u - v]));
                normals.push(mesh.face_normal(face));
            }
        }
        Self { points, normals, strays: 0.0, buried: Vec::new() }
    }
}

/// How many of the isolated points are off the surface. Where the density changes abruptly, most are on it.
fn count_strays<'a>(
    points: &[Point3<f64>],
    normals: &[Vector3<f64>],
    isolated: impl Iterator<Item = &'a Point3<f64>>,
    tolerance: f64,
) -> usize {
    let tree = LazyCell::new(|| KdTree::new(points));
    let is_stray = |point: &&Point3<f64>| {
        tree.nearest(point).is_some_and(|near| {
            let offset = *point - points[near.index];
            normals[near.index].normalize().dot(&offset).abs() > tolerance.max(STRAY_RISE * offset.norm())
        })
    };
    isolated.filter(is_stray).count()
}

fn is_usable(normal: &Vector3<f64>) -> bool {
    normal.norm_squared().is_normal()
}

/// Whether a large scan's normals are all usable, and a sample of them bears out the signs that its points give.
fn are_plainly_outward(points: &[Point3<f64>], normals: &[Vector3<f64>]) -> bool {
    if points.len() < 2 * SIGN_SAMPLE || !normals.iter().all(is_usable) {
        return false;
    }
    let some = scattered(points.len(), SIGN_SAMPLE);
    pointcloud::normals(&pick(points, &some), &NormalOptions::default()).is_ok_and(|estimates| {
        some.iter().zip(estimates).all(|(&index, estimate)| normals[index].normalize().dot(&estimate) > OPPOSED)
    })
}

/// The scan's own normals, with gaps filled in, and turned outwards if they are not.
fn completed(points: &[Point3<f64>], mut normals: Vec<Vector3<f64>>) -> Result<Vec<Vector3<f64>>, Error> {
    if are_plainly_outward(points, &normals) {
        return Ok(normals);
    }
    let estimates = pointcloud::normals(points, &NormalOptions::default())?;
    let signs = Signs::of(points, &normals, &estimates);
    for (normal, estimate) in normals.iter_mut().zip(estimates) {
        if !is_usable(normal) {
            *normal = estimate;
        } else if signs == Signs::Inward || (signs == Signs::Mixed && normal.dot(&estimate) < 0.0) {
            *normal = -*normal;
        }
    }
    Ok(normals)
}
