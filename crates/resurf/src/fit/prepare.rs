//! The points that get parameters: a repaired mesh, a cleaned cloud, or a sample of a large scan.

use std::borrow::Cow;

use bspline_core::Point3;

use super::{FitOptions, coarse};
use crate::input::{pick, scattered};
use crate::{Error, Input, Warning};

/// Scans of up to this many points are parameterized whole.
const MOST_WHOLE_CLOUD: usize = 50_000;
const MOST_WHOLE_MESH: usize = 150_000;
/// Larger ones by an even sample of about this many, which for a mesh keeps its connectivity.
const SAMPLE: usize = 15_000;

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
            return Err(Error::Option("point weights need (u, v) to be given too"));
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
            let some = pick(scan.points, &scattered(scan.points.len(), 20 * SAMPLE));
            pick(&some, &pointcloud::thin(&some, SAMPLE))
        } else {
            pick(scan.points, &pointcloud::distinct(scan.points))
        };
        let points = pick(&distinct, &pointcloud::inliers(&distinct, &Default::default())?);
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

/// Refuses a mesh whose largest piece no single face can cover. One handle may be a scanning fault, so it is tried.
fn check_is_sheet(mesh: &scan_mesh::Mesh) -> Result<(), Error> {
    match mesh.components().into_iter().max_by_key(|piece| piece.faces.len()) {
        Some(piece) if piece.borders == 0 => Err(Error::Closed),
        Some(piece) if piece.genus > 1 => Err(Error::Handles(piece.genus)),
        _ => Ok(()),
    }
}
