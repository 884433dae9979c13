//! The line, circle or ellipse that a chain lies along, if there is one.

use std::f64::consts::{PI, TAU};

use nalgebra::{Point3, Vector3};
use spline_brep::EdgeCurve;

use super::{Course, Tracer, conics};
use crate::labels::spread;
use crate::precision::Source;
use crate::topology::Chain;

/// A conic is checked at this many of its chain's vertices, and between them.
const MOST_CHECKS: usize = 16;
/// It must lie within this share of the allowed gap of both surfaces, and within the second on a scan, whose
/// surfaces alone say where it is.
const SHARE_OF_GAP: f64 = 0.3;
const SHARE_ON_SCAN: f64 = 0.03;
/// A scan's chain keeps on average within this many steps between points of its edge. Tangent faces blur it more.
const SCAN_STEPS: f64 = 2.0;
const TANGENT_STEPS: f64 = 12.0;
/// Its corners may move on by this many steps.
const OVERSHOOT: f64 = 3.0;

impl Tracer<'_> {
    pub(super) fn conic(&self, chain: &Chain) -> Option<EdgeCurve> {
        let points = self.points(chain);
        let primitives: Vec<_> = chain.faces().filter_map(|face| self.carriers[face].primitive()).collect();
        let middle = points[points.len() / 2];
        let is_scan = self.precision.source == Source::Scan;
        let allowed = self.precision.gap * if is_scan { SHARE_ON_SCAN } else { SHARE_OF_GAP };
        let mut candidates = match primitives[..] {
            [a, b] if a != b => conics::candidates(a, b, middle, allowed),
            _ if !self.is_exact(chain) => return None,
            _ => primitives.iter().flat_map(|surface| conics::through(surface, surface.foot(&middle))).collect(),
        };
        if self.is_exact(chain) {
            candidates.extend(conics::line(points[0], points[points.len() - 1] - points[0]));
            let thirds = [0, 1, 2].map(|k| points[k * points.len() / 3]);
            candidates.extend(conics::circle_through(thirds).filter(|_| points.len() > 4));
        }
        let checks = [&spread(&points[..points.len() - 1], MOST_CHECKS)[..], &points[points.len() - 1..]].concat();
        candidates.retain(|curve| {
            let Some(mut steps) = unwound(curve, &checks) else { return false };
            steps.extend(steps.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect::<Vec<_>>());
            let beyond =
                OVERSHOOT * self.precision.spacing / (curve.point_at(steps[0] + 1.0) - curve.point_at(steps[0])).norm();
            steps.extend([steps[0] - beyond, steps[0] + beyond].into_iter().filter(|_| is_scan));
            steps
                .into_iter()
                .all(|t| primitives.iter().all(|surface| surface.distance(&curve.point_at(t)).abs() <= allowed))
        });
        let offsets =
            |curve: &EdgeCurve| points.iter().map(|point| offset_from(curve, point).norm()).collect::<Vec<_>>();
        if !is_scan {
            return candidates
                .into_iter()
                .find(|curve| offsets(curve).iter().all(|&offset| offset <= self.precision.loose.max(allowed)));
        }
        let is_tangent = primitives[0].normal(&middle).dot(&primitives[1].normal(&middle)).abs() > 0.95;
        let furthest = self.precision.spacing * if is_tangent { TANGENT_STEPS } else { SCAN_STEPS };
        let rated =
            candidates.into_iter().map(|curve| (offsets(&curve).iter().sum::<f64>() / points.len() as f64, curve));
        let near = rated
            .filter(|(mean, curve)| *mean < furthest && offsets(curve).iter().all(|&offset| offset < 4.0 * furthest));
        near.reduce(|best, next| if next.0 < 0.9 * best.0 { next } else { best }).map(|best| best.1)
    }

    /// The conic turned to run with its chain, unless the corners have passed each other.
    pub(super) fn along(&self, chain: &Chain, mut curve: EdgeCurve, ends: Option<[Point3<f64>; 2]>) -> Option<Course> {
        let mut points = self.points(chain);
        if let Some([start, end]) = ends {
            points = [&[start], &points[1..points.len() - 1], &[end]].concat();
        }
        let angles = unwound(&curve, &points)?;
        let sweep = angles[angles.len() - 1] - angles[0];
        match &mut curve {
            _ if sweep > 0.0 => {}
            EdgeCurve::Line { direction: way, .. }
            | EdgeCurve::Circle { axis: way, .. }
            | EdgeCurve::Ellipse { minor: way, .. } => *way = -*way,
            _ => {}
        }
        let start = curve.parameter_of(&points[0])?;
        let is_line = matches!(curve, EdgeCurve::Line { .. });
        let is_closed = points[0] == points[points.len() - 1];
        let is_sound = if is_closed {
            !is_line && (sweep.abs() - TAU).abs() < PI
        } else {
            sweep != 0.0 && (is_line || sweep.abs() < TAU)
        };
        is_sound.then(|| Course { curve, range: [start, start + sweep.abs()] })
    }
}

/// The parameters of points that follow each other along a conic.
fn unwound(curve: &EdgeCurve, points: &[Point3<f64>]) -> Option<Vec<f64>> {
    let mut parameters: Vec<f64> = points.iter().map(|point| curve.parameter_of(point)).collect::<Option<_>>()?;
    if !matches!(curve, EdgeCurve::Line { .. }) {
        (1..parameters.len()).for_each(|k| parameters[k] += TAU * ((parameters[k - 1] - parameters[k]) / TAU).round());
    }
    Some(parameters)
}

pub(super) fn direction_at(curve: &EdgeCurve, point: &Point3<f64>) -> Vector3<f64> {
    let t = curve.parameter_of(point).unwrap_or_default();
    // On a line, circle or ellipse, the chord between two parameters is parallel to the tangent halfway.
    (curve.point_at(t + 1.0) - curve.point_at(t - 1.0)).normalize()
}

/// From a conic to a point near it.
pub(super) fn offset_from(curve: &EdgeCurve, point: &Point3<f64>) -> Vector3<f64> {
    let offset = point - curve.point_at(curve.parameter_of(point).unwrap_or_default());
    let along = direction_at(curve, point);
    offset - along * offset.dot(&along)
}
