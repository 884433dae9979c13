//! Curves for the chains, and places for the corners.

mod conic_edge;
mod conics;
mod corners;
mod spline;

use std::collections::BTreeSet;

use bspline_core::Curve;
use nalgebra::Point3;
use rayon::prelude::*;
use scan_mesh::{HalfEdgeId, Mesh, VertexId};
use spline_brep::EdgeCurve;

use crate::carrier::{Carrier, TANGENT, meet};
use crate::creases::Creases;
use crate::fault::Fault;
use crate::labels::Labels;
use crate::precision::{Precision, Source};
use crate::topology::{Chain, Topology};
use corners::Corners;

/// An export's edge has a corner where it turns by more than this.
const KINK: f64 = 40_f64.to_radians();
/// Along a cut, two splines are held to cross only where they do so at over 25°. This is one less its cosine.
const ACROSS_CUT: f64 = 0.1;
/// A point of a scan's chain is at most this many steps between points from its edge.
const FURTHEST_SNAP: f64 = 6.0;
/// The edge is smoothed by the least of these many steps that leaves it no hook with a radius below the last number.
const JAGGEDNESS: [f64; 3] = [1.0, 1.7, 3.0];
const HOOK: f64 = 0.7;
/// Between nearly tangent faces, it is at fault if one below this radius is left.
const BARB: f64 = 0.3;
/// Faces are nearly tangent above this cosine.
const NEARLY_TANGENT: f64 = 0.97;
/// A chain of more sides is no split corner.
const LONG_CHAIN: usize = 20;
/// A ring shorter than this many steps is too small for a bore.
const LONGEST_HANDLE: f64 = 8.0;
/// An edge is compared with its faces at this many places.
const CHECKS: usize = 32;
/// A spline follows its surfaces to this share of the allowed gap.
const SPLINE_ACCURACY: f64 = 0.03;
/// A conic may miss its corners by this share of it.
const CORNER_GAP: f64 = 0.9;
/// Parameters within this share of their range are the same.
const SAME_STEP: f64 = 1e-6;

/// A chain's curve, which runs the same way.
pub(crate) struct Course {
    pub curve: EdgeCurve,
    pub range: [f64; 2],
}

impl Course {
    /// `count` even steps and a spline's own, in order.
    pub fn points(&self, count: usize) -> Vec<Point3<f64>> {
        let [start, end] = self.range;
        let mut steps: Vec<_> = (0..=count).map(|k| start + (end - start) * k as f64 / count as f64).collect();
        if let EdgeCurve::Spline(curve) = &self.curve {
            steps.extend(curve.knots().interior().windows(2).flat_map(|span| [span[0], span[0].midpoint(span[1])]));
        }
        steps.sort_by(f64::total_cmp);
        steps.dedup_by(|a, b| *a - *b < SAME_STEP * (end - start));
        steps.into_iter().map(|t| self.curve.point_at(t)).collect()
    }
}

pub(crate) struct Wireframe {
    pub corners: Vec<Point3<f64>>,
    /// The corners of each chain, unless it closes without one.
    pub ends: Vec<Option<[usize; 2]>>,
    /// `None` where a chain has shrunk to nothing.
    pub courses: Vec<Option<Course>>,
}

pub(crate) struct Tracer<'a> {
    pub mesh: &'a Mesh,
    pub creases: &'a Creases,
    /// The vertices at which a chain has been turned crosswise.
    pub turned: &'a BTreeSet<VertexId>,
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
    pub fn wireframe(&self) -> Result<Wireframe, Vec<Fault>> {
        let chains = &self.topology.chains;
        let conics: Vec<_> = chains.par_iter().map(|chain| self.conic(chain)).collect();
        // Where two surfaces do not meet all along, nor will they at the corners.
        let is_apart = |&index: &usize| {
            let chain = &chains[index];
            self.precision.source == Source::Scan
                && chain.sides.len() > LONG_CHAIN
                && conics[index].is_none()
                && !self.do_meet(chain)
        };
        let apart: Vec<_> = (0..chains.len()).into_par_iter().filter(is_apart).map(Fault::Edge).collect();
        if !apart.is_empty() {
            return Err(apart);
        }
        let Corners { places, of_corner, mut is_shrunk, mut faults } = self.corners(&conics);
        is_shrunk.iter_mut().zip(chains).for_each(|(is_shrunk, chain)| *is_shrunk |= self.is_round_handle(chain));
        let ends: Vec<_> = chains.iter().map(|chain| chain.ends.map(|ends| ends.map(|end| of_corner[end]))).collect();
        let course = |(index, conic): (usize, Option<EdgeCurve>)| {
            let chain = &chains[index];
            let ends = ends[index].map(|ends| ends.map(|end| places[end]));
            let traced = || {
                conic
                    .and_then(|curve| self.along(chain, curve, ends))
                    .and_then(|it| self.reaching(chain, it, ends))
                    .or_else(|| self.spline(chain, ends))
            };
            (!is_shrunk[index]).then(traced).flatten()
        };
        let courses: Vec<_> = conics.into_par_iter().enumerate().map(course).collect();
        let is_lost = |&index: &usize| {
            !is_shrunk[index] && courses[index].as_ref().is_none_or(|it| !self.is_on_faces(&chains[index], it))
        };
        let lost: Vec<_> = (0..chains.len()).into_par_iter().filter(is_lost).collect();
        if faults.is_empty() {
            faults.extend(lost.into_iter().map(Fault::Edge));
        }
        if faults.is_empty() { Ok(Wireframe { corners: places, ends, courses }) } else { Err(faults) }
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

    fn miss(&self, chain: &Chain, point: &Point3<f64>) -> f64 {
        chain
            .faces()
            .filter_map(|face| self.carriers[face].primitive())
            .map(|surface| surface.distance(point).abs())
            .fold(0.0, f64::max)
    }

    fn is_on_faces(&self, chain: &Chain, course: &Course) -> bool {
        course.points(CHECKS).iter().all(|point| self.miss(chain, point) <= self.precision.gap)
    }

    /// Whether a chain only runs round a tiny tunnel or bridge between two faces, as a flaw in a scan's mesh makes.
    fn is_round_handle(&self, chain: &Chain) -> bool {
        chain.ends.is_none()
            && chain.length(self.mesh) < LONGEST_HANDLE * self.precision.spacing
            && chain.faces().all(|face| self.topology.faces[face].loops.len() > 1)
    }

    fn middle(&self, chain: &Chain) -> Point3<f64> {
        self.mesh.point(self.mesh.tail(chain.sides[chain.sides.len() / 2]))
    }

    /// Whether a chain's faces are nearly tangent at its middle.
    fn is_tangent(&self, chain: &Chain) -> bool {
        let normals: Vec<_> = chain.faces().map(|face| self.carriers[face].at(&self.middle(chain)).1).collect();
        normals.len() == 2 && normals[0].dot(&normals[1]).abs() > NEARLY_TANGENT
    }

    /// Whether a chain's primitives have a common point near its middle.
    fn do_meet(&self, chain: &Chain) -> bool {
        self.miss(chain, &self.snapped(chain, self.middle(chain))) < self.precision.gap / 2.0
    }

    /// The place near `point` that is on a chain's primitives, and on its splines too unless its vertices are surer.
    fn snapped(&self, chain: &Chain, mut point: Point3<f64>) -> Point3<f64> {
        let carriers: Vec<_> = chain.faces().map(|face| self.carriers[face]).collect();
        let exact: Vec<_> = carriers.iter().copied().filter(|carrier| carrier.primitive().is_some()).collect();
        let planes =
            |carriers: &[Carrier], point: &Point3<f64>| carriers.iter().map(|carrier| carrier.at(point)).collect();
        if exact.len() < carriers.len() && !self.is_exact(chain) {
            point = meet(point, ACROSS_CUT, |point| planes(&carriers, point));
        }
        let found = meet(point, TANGENT, |point| planes(&exact, point));
        let is_near =
            self.precision.source == Source::Export || (found - point).norm() < FURTHEST_SNAP * self.precision.spacing;
        if is_near { found } else { meet(point, ACROSS_CUT, |point| planes(&exact, point)) }
    }

    /// The conic, or a spline beside it if that misses a corner. Between tangent faces, such a spline is still on both.
    fn reaching(&self, chain: &Chain, conic: Course, ends: Option<[Point3<f64>; 2]>) -> Option<Course> {
        let Some(ends) = ends else { return Some(conic) };
        let [first, last] = [0, 1].map(|end| ends[end] - conic.curve.point_at(conic.range[end]));
        if first.norm().max(last.norm()) <= CORNER_GAP * self.precision.gap {
            return Some(conic);
        }
        let mut points = conic.points(CHECKS);
        let shifted = |k: usize| points[k] + first.lerp(&last, k as f64 / CHECKS as f64);
        points = (0..=CHECKS)
            .map(|k| if k % CHECKS == 0 { ends[k / CHECKS] } else { self.snapped(chain, shifted(k)) })
            .collect();
        let curve = spline::through(&points, |point| self.snapped(chain, point), SPLINE_ACCURACY * self.precision.gap)?;
        Some(Course { range: curve.knots().domain(), curve: EdgeCurve::Spline(curve) })
    }

    fn spline(&self, chain: &Chain, ends: Option<[Point3<f64>; 2]>) -> Option<Course> {
        let snap = |point| self.snapped(chain, point);
        let mut points = self.points(chain);
        let last = points.len() - 1;
        let accuracy = SPLINE_ACCURACY * self.precision.gap;
        let ends = ends.unwrap_or_else(|| [snap(points[0]); 2]);
        let curve = if self.is_exact(chain) {
            [points[0], points[last]] = ends;
            for point in &mut points[1..last] {
                *point = Some(snap(*point)).filter(|on| (on - *point).norm() <= self.precision.gap).unwrap_or(*point);
            }
            spline::through(&points, snap, accuracy)
        } else {
            let settle = |point| {
                chain
                    .faces()
                    .filter_map(|face| self.carriers[face].primitive())
                    .fold(point, |point, it| it.foot(&point))
            };
            let is_analytic = chain.faces().all(|face| self.carriers[face].primitive().is_some());
            let settle = |point| if is_analytic { snap(point) } else { settle(point) };
            let step = self.precision.spacing;
            let mut tries = JAGGEDNESS
                .iter()
                .filter_map(|steps| spline::along(&points, ends, steps * step, snap, settle, accuracy));
            let first = tries.next()?;
            let is_fair = |curve: &Curve| step == 0.0 || !spline::has_hook(curve, HOOK * step);
            // Between surfaces that barely cross, a hook is no part of their shape, and their edge is a guess.
            let may_keep =
                |curve: &Curve| !is_analytic || !self.is_tangent(chain) || !spline::has_hook(curve, BARB * step);
            if is_fair(&first) { Some(first) } else { tries.find(is_fair).or(Some(first).filter(may_keep)) }
        }?;
        Some(Course { range: curve.knots().domain(), curve: EdgeCurve::Spline(curve) })
    }
}
