//! Curves for the chains, and places for the corners.

mod conics;
mod spline;

use std::f64::consts::{PI, TAU};

use analytic::across;
use nalgebra::{Point3, Vector3};
use rayon::prelude::*;
use scan_mesh::{HalfEdgeId, Mesh};
use spline_brep::EdgeCurve;

use crate::carrier::{Carrier, TANGENT, meet};
use crate::creases::Creases;
use crate::labels::{Labels, spread};
use crate::precision::{Precision, Source};
use crate::topology::{Chain, Topology};

/// An export's edge has a corner where it turns by more than this.
const KINK: f64 = 40_f64.to_radians();
/// Along a cut, two splines are held to cross only where they do so at over 25°. This is one less its cosine.
const ACROSS_CUT: f64 = 0.1;
/// A conic is checked at this many of its chain's vertices, and between them.
const MOST_CHECKS: usize = 16;
/// It must lie within this share of the allowed gap of both surfaces.
const SHARE_OF_GAP: f64 = 0.3;
/// A spline follows its surfaces to this share of that gap.
const SPLINE_ACCURACY: f64 = 0.03;

/// A chain's curve, which runs the same way.
pub(crate) struct Course {
    pub curve: EdgeCurve,
    pub range: [f64; 2],
}

impl Course {
    /// `count` even steps, and a spline's own.
    pub fn points(&self, count: usize) -> Vec<Point3<f64>> {
        let [start, end] = self.range;
        let mut steps: Vec<_> = (0..=count).map(|k| start + (end - start) * k as f64 / count as f64).collect();
        if let EdgeCurve::Spline(curve) = &self.curve {
            steps.extend(curve.knots().interior().windows(2).flat_map(|span| [span[0], span[0].midpoint(span[1])]));
        }
        steps.into_iter().map(|t| self.curve.point_at(t)).collect()
    }
}

pub(crate) struct Wireframe {
    pub corners: Vec<Point3<f64>>,
    /// `None` where a chain has shrunk to nothing.
    pub courses: Vec<Option<Course>>,
}

pub(crate) struct Tracer<'a> {
    pub mesh: &'a Mesh,
    pub creases: &'a Creases,
    pub topology: &'a Topology,
    /// Of each face.
    pub carriers: &'a [Carrier<'a>],
    pub precision: &'a Precision,
}

/// Whether two sides of an export's border belong to different edges of the design.
pub(crate) fn is_kink(mesh: &Mesh, labels: &Labels, creases: &Creases, sides: [HalfEdgeId; 2]) -> bool {
    let surface = |side: HalfEdgeId| labels.shapes[labels.of_triangle[side.face().index()]].primitive;
    let is_sharp = |side: HalfEdgeId| creases.has(side) || mesh.twin(side).is_none();
    match (surface(sides[0]), mesh.twin(sides[0]).map(surface)) {
        // A cut through one primitive follows the mesh exactly.
        (Some(own), Some(Some(other))) if own == other => true,
        (None, Some(None)) if !sides.into_iter().all(is_sharp) => sides.into_iter().any(is_sharp),
        _ => mesh.vector(sides[0]).angle(&mesh.vector(sides[1])) > KINK,
    }
}

impl Tracer<'_> {
    pub fn wireframe(&self) -> Wireframe {
        let chains = &self.topology.chains;
        let conics: Vec<_> = chains.par_iter().map(|chain| self.conic(chain)).collect();
        let mut meeting = vec![Vec::new(); self.topology.corners.len()];
        chains
            .iter()
            .enumerate()
            .for_each(|(index, chain)| chain.ends.iter().flatten().for_each(|&end| meeting[end].push(index)));
        let corners: Vec<_> =
            meeting.par_iter().enumerate().map(|(corner, chains)| self.corner(corner, chains, &conics)).collect();
        let course = |(chain, conic): (&Chain, Option<EdgeCurve>)| {
            let ends = chain.ends.map(|ends| ends.map(|end| corners[end]));
            conic.and_then(|curve| self.along(chain, curve, ends)).or_else(|| self.spline(chain, ends))
        };
        let courses = chains.par_iter().zip(conics).map(course).collect();
        Wireframe { corners, courses }
    }

    fn points(&self, chain: &Chain) -> Vec<Point3<f64>> {
        chain.vertices(self.mesh).into_iter().map(|vertex| self.mesh.point(vertex)).collect()
    }

    /// Whether a chain's vertices lie on the edge. Those of a cut or a scan only lie near it.
    fn is_exact(&self, chain: &Chain) -> bool {
        let is_sharp = chain.right.is_none() || self.creases.has(chain.sides[0]);
        let has_primitive = chain.faces().any(|face| self.carriers[face].primitive().is_some());
        self.precision.source == Source::Export && (has_primitive || is_sharp)
    }

    /// The surfaces that an edge or corner must lie on. An export's vertices are surer than a spline through them.
    fn holders(&self, faces: impl Iterator<Item = usize>, is_exact: bool) -> Vec<Carrier<'_>> {
        faces.map(|face| self.carriers[face]).filter(|carrier| !is_exact || carrier.primitive().is_some()).collect()
    }

    fn conic(&self, chain: &Chain) -> Option<EdgeCurve> {
        let points = self.points(chain);
        let primitives: Vec<_> = chain.faces().filter_map(|face| self.carriers[face].primitive()).collect();
        let middle = points[points.len() / 2];
        let allowed = SHARE_OF_GAP * self.precision.gap;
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
        let fits = |curve: &EdgeCurve| {
            let Some(angles) = unwound(curve, &checks) else { return false };
            let between = angles.windows(2).map(|pair| pair[0].midpoint(pair[1]));
            let is_on_both =
                |t: f64| primitives.iter().all(|surface| surface.distance(&curve.point_at(t)).abs() <= allowed);
            let is_near = |point: &Point3<f64>| offset_from(curve, point).norm() <= self.precision.loose.max(allowed);
            angles.iter().copied().chain(between).all(is_on_both) && points.iter().all(is_near)
        };
        candidates.into_iter().find(fits)
    }

    fn corner(&self, corner: usize, chains: &[usize], conics: &[Option<EdgeCurve>]) -> Point3<f64> {
        let start = self.mesh.point(self.topology.corners[corner]);
        let mut faces: Vec<_> = chains.iter().flat_map(|&chain| self.topology.chains[chain].faces()).collect();
        faces.sort_unstable();
        faces.dedup();
        let holders = self.holders(faces.into_iter(), self.precision.source == Source::Export);
        let planes_at = |point: &Point3<f64>| {
            let mut planes: Vec<_> = holders.iter().map(|carrier| carrier.at(point)).collect();
            for curve in chains.iter().filter_map(|&chain| conics[chain].as_ref()) {
                let offset = offset_from(curve, point);
                planes.extend(across(&direction_at(curve, point)).map(|normal| (offset.dot(&normal), normal)));
            }
            planes
        };
        let reach = self.precision.loose.max(self.precision.gap);
        [TANGENT, TANGENT.sqrt()]
            .into_iter()
            .map(|firmness| meet(start, firmness, planes_at))
            .find(|found| (found - start).norm() <= reach)
            .unwrap_or(start)
    }

    /// The conic turned to run with its chain, unless the corners have passed each other.
    fn along(&self, chain: &Chain, mut curve: EdgeCurve, ends: Option<[Point3<f64>; 2]>) -> Option<Course> {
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
        let is_closed = points[0] == points[points.len() - 1];
        let is_sound = if is_closed { (sweep.abs() - TAU).abs() < PI } else { sweep != 0.0 };
        is_sound.then(|| Course { curve, range: [start, start + sweep.abs()] })
    }

    fn spline(&self, chain: &Chain, ends: Option<[Point3<f64>; 2]>) -> Option<Course> {
        let is_exact = self.is_exact(chain);
        let holders = self.holders(chain.faces(), is_exact);
        let firmness = if holders.iter().all(|carrier| carrier.primitive().is_some()) { TANGENT } else { ACROSS_CUT };
        let snap = |point| meet(point, firmness, |point| holders.iter().map(|carrier| carrier.at(point)).collect());
        let mut points = self.points(chain);
        let last = points.len() - 1;
        [points[0], points[last]] = ends.unwrap_or_else(|| [snap(points[0]); 2]);
        let accuracy = SPLINE_ACCURACY * self.precision.gap;
        let curve = if is_exact {
            for point in &mut points[1..last] {
                *point = Some(snap(*point)).filter(|on| (on - *point).norm() <= self.precision.gap).unwrap_or(*point);
            }
            spline::through(&points, snap, accuracy)
        } else {
            spline::along(&points, snap, accuracy)
        }?;
        Some(Course { range: curve.knots().domain(), curve: EdgeCurve::Spline(curve) })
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

fn direction_at(curve: &EdgeCurve, point: &Point3<f64>) -> Vector3<f64> {
    let t = curve.parameter_of(point).unwrap_or_default();
    // On a line, circle or ellipse, the chord between two parameters is parallel to the tangent halfway.
    (curve.point_at(t + 1.0) - curve.point_at(t - 1.0)).normalize()
}

/// From a conic to a point near it.
fn offset_from(curve: &EdgeCurve, point: &Point3<f64>) -> Vector3<f64> {
    let offset = point - curve.point_at(curve.parameter_of(point).unwrap_or_default());
    let along = direction_at(curve, point);
    offset - along * offset.dot(&along)
}
