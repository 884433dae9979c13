//! What a layout is made from, and how that changes when its fit falls short.

use std::borrow::Cow;

use bspline_core::Point3;
use g1_bezier::Outcome as Fitted;
use scan_mesh::{HalfEdgeId, Mesh};

use super::crumple;
use crate::Error;

/// Troubles closer together than this share of the diagonal are one, and creases this near one are rounded off.
const SAME_PLACE: f64 = 0.015;
/// Only so many places are mended at a time, the worst first. With more than the second, all found creases go.
const MOST_PLACES: usize = 60;
const MOST_CREASE_PLACES: usize = 12;
/// How often creases are rounded off only where the troubles are.
const LOCAL_MENDS: usize = 2;
/// A patch this many times further away than allowed has too large a quad.
const FAR_OUT: f64 = 2.0;
/// An unsound patch that reaches less than this many times the finest detail from its middle needs a larger quad.
const TINY_PATCH: f64 = 4.0;
/// A cut reaches this many times the finest detail from a flaw.
const CRUMPLE: f64 = 5.0;
/// The mesh is cleaned again for this many times the finest detail, and then for twice that.
const COARSER_CLEANING: f64 = 2.0;
const MOST_CLEANINGS: u32 = 2;

#[derive(Clone)]
pub(super) struct Plan<'a> {
    original: &'a Mesh,
    pub mesh: Cow<'a, Mesh>,
    pub cutting: quad_layout::Options,
    /// How many crumples were cut out of the mesh.
    pub cuts: usize,
    mends: usize,
    cleanings: u32,
}

impl<'a> Plan<'a> {
    pub fn new(mesh: &'a Mesh, cutting: quad_layout::Options) -> Self {
        Self { original: mesh, mesh: Cow::Borrowed(mesh), cutting, cuts: 0, mends: 0, cleanings: 0 }
    }

    /// The points to fit, if they are no longer the mesh's vertices.
    pub fn points(&self) -> Option<&'a [Point3<f64>]> {
        matches!(self.mesh, Cow::Owned(_)).then(|| self.original.points())
    }

    /// The length of the found creases that it keeps.
    pub fn crease_length(&self) -> f64 {
        self.cutting.creases.iter().map(|&side| self.mesh.length(side)).sum()
    }

    /// With smaller quads where a fit stayed far away.
    pub fn refined(&self, fitted: &Fitted) -> Self {
        let mut far: Vec<_> = (0..fitted.errors.len()).filter(|&patch| fitted.errors[patch] > FAR_OUT).collect();
        far.sort_by(|&a, &b| fitted.errors[b].total_cmp(&fitted.errors[a]));
        let mut plan = self.clone();
        plan.cutting.finer_near.extend(self.places(fitted, &far).iter().map(|place| place.middle));
        plan
    }

    /// Without the found creases, or what was done for their sake.
    pub fn rounded(&self) -> Self {
        let mut plan = self.clone();
        plan.cutting.creases.clear();
        plan.cutting.coarser_near.clear();
        plan
    }

    /// With less asked of the places where a fit is flawed: first their creases go, then all creases, then the mesh
    /// there, and then the handles and holes that are a little larger than the tolerance.
    pub fn mended(&self, fitted: &Fitted, flawed: &[usize]) -> Result<Self, Error> {
        let places = self.places(fitted, flawed);
        let mut plan = Self { mends: self.mends + 1, ..self.clone() };
        let reach = SAME_PLACE * self.mesh.diagonal();
        plan.cutting.creases.retain(|&side| places.iter().all(|place| self.distance(side, place.middle) > reach));
        let is_at_creases = plan.cutting.creases.len() < self.cutting.creases.len();
        if is_at_creases && (places.len() > MOST_CREASE_PLACES || self.mends >= LOCAL_MENDS) {
            return Ok(plan.rounded());
        }
        let (tiny, large): (Vec<&Place>, _) =
            places.iter().partition(|place| place.reach < TINY_PATCH * self.cutting.finest);
        plan.cutting.coarser_near.extend(tiny.iter().map(|place| place.middle));
        if !is_at_creases {
            plan.cutting.finer_near.extend(large.iter().map(|place| place.middle));
        }
        // A changed mesh loses its creases, which the first mend is not worth.
        let may_cut = plan.mends > 1 || plan.cutting.creases.is_empty();
        if !is_at_creases && may_cut && !plan.cut_out(&places)? && plan.mends > 1 {
            plan.clean_further()?;
        }
        Ok(plan)
    }

    /// Returns whether it could.
    fn cut_out(&mut self, places: &[Place]) -> Result<bool, Error> {
        let finest = self.cutting.finest;
        // In a larger patch, the flaw may lie beyond the cut.
        let small = places.iter().filter(|place| place.reach < CRUMPLE * finest);
        let middles: Vec<_> = small.map(|place| place.middle).collect();
        let Some(mesh) = crumple::cut_out(&self.mesh, &middles, CRUMPLE * finest, finest)? else { return Ok(false) };
        self.mesh = Cow::Owned(mesh);
        self.cuts += middles.len();
        self.cutting.creases.clear();
        Ok(true)
    }

    fn clean_further(&mut self) -> Result<(), Error> {
        if self.cleanings < MOST_CLEANINGS {
            self.cleanings += 1;
            let detail = COARSER_CLEANING * f64::from(self.cleanings) * self.cutting.finest;
            self.mesh = Cow::Owned(self.mesh.clean(detail)?.mesh);
            self.cutting.creases.clear();
        }
        Ok(())
    }

    fn distance(&self, side: HalfEdgeId, point: Point3<f64>) -> f64 {
        let along = self.mesh.vector(side);
        let offset = point - self.mesh.point(self.mesh.tail(side));
        (offset - along * (offset.dot(&along) / along.norm_squared()).clamp(0.0, 1.0)).norm()
    }

    /// Where these patches are, less those that are near an earlier one.
    fn places(&self, fitted: &Fitted, patches: &[usize]) -> Vec<Place> {
        let apart = SAME_PLACE * self.mesh.diagonal();
        let mut places: Vec<Place> = Vec::new();
        for surface in patches.iter().map(|&patch| &fitted.network.patches()[patch].surface) {
            let middle = surface.point_at(0.5, 0.5);
            if places.len() < MOST_PLACES && places.iter().all(|other| (other.middle - middle).norm() >= apart) {
                let reach = surface.control_points().iter().map(|point| (point - middle).norm()).fold(0.0, f64::max);
                places.push(Place { middle, reach });
            }
        }
        places
    }
}

/// A patch's middle, and how far the patch reaches from it.
struct Place {
    middle: Point3<f64>,
    reach: f64,
}
