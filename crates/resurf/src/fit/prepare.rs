//! The points that get parameters: a repaired mesh, a cleaned cloud, or a sample of a large scan.

use std::borrow::Cow;

use bspline_core::Point3;
use pointcloud::KdTree;

use super::{FitOptions, coarse};
use crate::input::{pick, scattered};
use crate::{BadOption, Error, Input, Warning};

/// Scans of up to this many points are parameterized whole.
const MOST_WHOLE_CLOUD: usize = 50_000;
const MOST_WHOLE_MESH: usize = 150_000;
/// Larger ones by an even sample of about this many, which for a mesh keeps its connectivity.
const SAMPLE: usize = 15_000;
/// A point that is repeated this many times more than most is the apex of a pole.
const FEWEST_AT_POLE: usize = 8;
/// A sample is thinned from this many times as many points.
const PICKED_PER_SAMPLE: usize = 20;

pub(super) struct Prepared<'a> {
    pub points: Cow<'a, [Point3<f64>]>,
    /// Over `points`; empty unless they are a mesh.
    pub triangles: Cow<'a, [[u32; 3]]>,
    pub is_sample: bool,
    /// The share of the scan that was left out as stray.
    strays: f64,
}

impl<'a> Prepared<'a> {
    pub fn new(scan: &Input<'a>, options: &FitOptions, warnings: &mut Vec<Warning>) -> Result<Self, Error> {
        if options.uv.is_some() {
            return Ok(Self {
                points: scan.points.into(),
                triangles: scan.triangles.into(),
                is_sample: false,
                strays: 0.0,
            });
        }
        if options.least_squares.weights.is_some() {
            return Err(BadOption::Weights.into());
        }
        if !scan.triangles.is_empty() {
            let mesh = crate::repair::repaired(scan, warnings)?;
            check_is_sheet(&mesh)?;
            let is_sample = mesh.points().len() > MOST_WHOLE_MESH;
            let (points, triangles) = if is_sample { coarse::copy_of(&mesh, 2 * SAMPLE)? } else { mesh }.into_parts();
            return Ok(Self { points: points.into(), triangles: triangles.into(), is_sample, strays: 0.0 });
        }

        let is_sample = scan.points.len() > MOST_WHOLE_CLOUD;
        let distinct = if is_sample {
            // Thinning evens out the density; picking first keeps it from reading millions of points many times.
            let most = PICKED_PER_SAMPLE * SAMPLE;
            let picked = (scan.points.len() > most).then(|| pick(scan.points, &scattered(scan.points.len(), most)));
            let some = picked.as_deref().unwrap_or(scan.points);
            pick(some, &pointcloud::thin(some, SAMPLE))
        } else {
            pick(scan.points, &pointcloud::distinct(scan.points))
        };
        let inliers = pointcloud::inliers(&distinct, &Default::default())?;
        let mut points = pick(&distinct, &inliers);
        if !is_sample {
            points.extend(poles(scan.points, &distinct, &inliers));
        }
        pointcloud::check_surface(&points)?;
        let left_out = if is_sample { 0 } else { distinct.len() - points.len() };
        warnings.extend((left_out > 0).then_some(Warning::LeftOut(left_out)));
        let strays = left_out as f64 / distinct.len() as f64;
        Ok(Self { points: points.into(), triangles: Cow::Borrowed(&[]), is_sample, strays })
    }

    /// The share of the fitted points that may miss the tolerance.
    pub fn outliers_left(&self, allowed: f64) -> f64 {
        crate::tolerance::outliers_left(allowed, self.strays)
    }
}

/// The apexes among the points that are no `inliers`. Beside the crowded ring round it, a pole looks like a stray,
/// but the scan repeats it for each of the ring's points.
fn poles(scan: &[Point3<f64>], distinct: &[Point3<f64>], inliers: &[usize]) -> Vec<Point3<f64>> {
    if scan.len() < distinct.len() + FEWEST_AT_POLE {
        return Vec::new();
    }
    let usual_copies = scan.len() / distinct.len();
    let tree = KdTree::new(scan);
    let mut copies = Vec::new();
    let is_pole = |point: &Point3<f64>| {
        tree.within(point, 0.0, &mut copies);
        copies.len() >= FEWEST_AT_POLE * usual_copies
    };
    let isolated = (0..distinct.len()).filter(|index| inliers.binary_search(index).is_err());
    isolated.map(|index| distinct[index]).filter(is_pole).collect()
}

/// Refuses a mesh whose largest piece no single face can cover. One handle may be a scanning fault, so it is tried.
fn check_is_sheet(mesh: &scan_mesh::Mesh) -> Result<(), Error> {
    match mesh.components().into_iter().max_by_key(|piece| piece.faces.len()) {
        Some(piece) if piece.borders == 0 => Err(Error::Closed),
        Some(piece) if piece.genus > 1 => Err(Error::Handles(piece.genus)),
        _ => Ok(()),
    }
}
