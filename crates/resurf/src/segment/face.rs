//! One region's face.

use bspline_core::{Bounds, Parameterization, Point2, Point3, Surface};
use lsq_fit::Stop;
use manifold_learn::Gauge;
use pointcloud::Plane;
use scan_segment::Region;
use spline_brep::Face;

use super::Fitter;
use super::densify::densified;
use crate::fit::face_around;
use crate::trimmed::kinks;
use crate::{Error, Warning};

/// A region that needs a larger net than this is split instead.
const MOST_CONTROL_POINTS: usize = 2500;
/// A region is split if its map overlaps itself by more than this share, or is stretched more than this.
const MOST_OVERLAP: f64 = 0.01;
const MOST_STRETCH: f64 = 1.2;
/// With fewer scanned points than this, the border must help to shape the face.
const FEWEST_SCANNED: usize = 16;
/// A flat face extends past its region by this share of its size, to leave room for the trim.
const MARGIN: f64 = 0.02;

pub(super) struct Attempt {
    pub face: Result<(Face, Quality), Error>,
    /// A point of the region.
    pub near: Point3<f64>,
}

#[derive(Clone, Copy)]
pub(super) enum Quality {
    Met,
    Noise,
    Missed,
}

impl Quality {
    pub fn warning(self) -> Option<Warning> {
        match self {
            Self::Met => None,
            Self::Noise => Some(Warning::Noise),
            Self::Missed => Some(Warning::SizeLimit),
        }
    }
}

impl Fitter<'_> {
    /// With `is_strict`, a region that cannot be laid flat evenly is refused.
    pub(super) fn attempt(&self, region: &Region, is_strict: bool) -> Attempt {
        let points = region.mesh().points();
        let face = self.flat(region).map_or_else(|| self.curved(region, is_strict), |flat| Ok((flat?, Quality::Met)));
        Attempt { face, near: points[points.len() / 2] }
    }

    /// Whether each vertex must lie within the tolerance.
    fn counts(&self, region: &Region) -> impl Iterator<Item = bool> {
        let all = self.is_faceted || region.input_points().iter().flatten().count() < FEWEST_SCANNED;
        region.input_points().iter().map(move |input| all || input.is_some())
    }

    /// A plane of 2 x 2 control points, if that meets the tolerance.
    fn flat(&self, region: &Region) -> Option<Result<Face, Error>> {
        let points = region.mesh().points();
        let triangles = region.mesh().triangles();
        let counted: Vec<_> =
            points.iter().zip(self.counts(region)).filter_map(|(point, counts)| counts.then_some(*point)).collect();
        let plane = Plane::fit(counted.iter().copied());
        let outside =
            counted.iter().filter(|&point| (point - plane.centroid).dot(&plane.normal).abs() > self.tolerance);
        if outside.count() as f64 > self.outliers * counted.len() as f64 {
            return None;
        }
        let [s, t] = pointcloud::tangents(&plane.normal);
        let flat = points.iter().map(|point| point - plane.centroid).map(|it| Point2::new(it.dot(&s), it.dot(&t)));
        let flat: Vec<_> = flat.collect();
        let turn = pointcloud::least_box_rotation(&flat);
        let mut flat: Vec<_> = flat.iter().map(|at| turn * at).collect();
        let mut axes = [0, 1].map(|row| s * turn[(row, 0)] + t * turn[(row, 1)]);
        if face_outwards(&mut flat, triangles) {
            axes.reverse();
        }
        let Bounds { low, high } = Bounds::<2>::of(&flat);
        let margin = MARGIN * (high - low).add_scalar((high - low).product().sqrt());
        let size = high - low + 2.0 * margin;
        let low = low - margin;
        let corner = |u: f64, v: f64| plane.centroid + axes[0] * (low.x + u * size.x) + axes[1] * (low.y + v * size.y);
        let net = vec![corner(0.0, 0.0), corner(0.0, 1.0), corner(1.0, 0.0), corner(1.0, 1.0)];
        let uv: Vec<_> = flat.iter().map(|at| (at - low).component_div(&size).into()).collect();
        Some(face_around(&Surface::bezier([1, 1], net).ok()?, &uv, triangles, &Default::default(), &along_edges()))
    }

    fn curved(&self, region: &Region, is_strict: bool) -> Result<(Face, Quality), Error> {
        let (points, triangles) =
            if self.is_faceted { densified(region.mesh()) } else { region.mesh().clone().into_parts() };
        let gauge = Gauge::of_cloud(&points)?;
        let is_even = |map: &Parameterization| {
            gauge.measure(&map.uv).is_ok_and(|it| it.flipped + it.overlap < MOST_OVERLAP && it.stretch < MOST_STRETCH)
        };
        let mut map = match on_coons_patch(region, &points).filter(is_even) {
            Some(map) => map,
            None => manifold_learn::isomap(&points, &Default::default(), self.observer)?.parameterization,
        };
        if is_strict && !is_even(&map) {
            return Err(Error::Distorted);
        }
        face_outwards(&mut map.uv, &triangles);
        map.surface = None;

        let mut settings = lsq_fit::Options::default();
        settings.tolerance = Some(self.tolerance);
        settings.outliers = self.outliers;
        settings.most_control_points = MOST_CONTROL_POINTS;
        if !self.is_faceted {
            settings.weights = Some(self.counts(region).map(f64::from).collect());
            settings.outliers *= self.counts(region).filter(|&counts| counts).count() as f64 / points.len() as f64;
        }
        let fitted = lsq_fit::fit(&points, &map, &settings, self.observer)?;
        let quality = match fitted.stop {
            _ if !kinks(&fitted.surface, self.size).is_empty() => Quality::Missed,
            Stop::ToleranceMet => Quality::Met,
            Stop::Noise => Quality::Noise,
            _ => Quality::Missed,
        };
        Ok((face_around(&fitted.surface, &fitted.uv, &triangles, &settings, &along_edges())?, quality))
    }
}

/// The corners of a region are the part's own, and no dents to be bridged.
fn along_edges() -> lsq_fit::TrimOptions {
    let mut options = lsq_fit::TrimOptions::default();
    options.bridge_dents = false;
    options
}

/// Agrawal's (2019) parameters, for a region with four clear corners.
fn on_coons_patch(region: &Region, points: &[Point3<f64>]) -> Option<Parameterization> {
    region.borders().first()?.corners().ok().filter(pointcloud::Corners::are_distinct)?;
    let mut options = dbs_param::CoonsOptions::default();
    options.boundary = Some(dbs_param::Boundary::from_curves(region.boundary_curves().ok()?).ok()?);
    Some(dbs_param::coons(points, &options, None).ok()?.parameterization)
}

/// Swaps u and v if that makes the surface face the way its triangles do, and says whether it did.
fn face_outwards(uv: &mut [Point2<f64>], triangles: &[[u32; 3]]) -> bool {
    let corners = triangles.iter().map(|corners| corners.map(|corner| uv[corner as usize]));
    let is_mirrored = corners.map(|[a, b, c]| (b - a).perp(&(c - a))).sum::<f64>() < 0.0;
    if is_mirrored {
        uv.iter_mut().for_each(|at| *at = at.yx());
    }
    is_mirrored
}
