use std::f64::consts::TAU;

use analytic::Primitive;
use bspline_core::Surface;
use nalgebra::{Point2, Point3};

use crate::trim::Region;
use crate::{Error, TrimLoop};

/// A B-spline or analytic surface, whole or trimmed to a region of its parameters.
#[derive(Debug, Clone, PartialEq)]
pub struct Face {
    pub(crate) surface: Surface,
    loops: Vec<TrimLoop>,
    pub(crate) region: Option<Region>,
    pub(crate) reversed: bool,
    primitive: Option<Primitive>,
    /// Whether its loops are made of edges that other faces may share.
    pub(crate) is_sewn: bool,
}

impl Face {
    /// The whole surface.
    pub fn new(surface: Surface) -> Self {
        Self { surface, loops: Vec::new(), region: None, reversed: false, primitive: None, is_sewn: false }
    }

    /// The part inside `outer` and outside `holes`.
    ///
    /// The loops must lie within the surface's domain, and neither cross nor touch themselves or each other.
    ///
    /// # Errors
    ///
    /// The loop or loops that do not.
    pub fn trimmed(surface: Surface, outer: TrimLoop, holes: Vec<TrimLoop>) -> Result<Self, Error> {
        let mut loops: Vec<_> = [outer].into_iter().chain(holes).collect();
        let region = Some(Region::new(&surface, &mut loops)?);
        Ok(Self { loops, region, ..Self::new(surface) })
    }

    /// The loops, the outer one first, are not searched for crossings here.
    pub(crate) fn sewn(
        surface: Surface,
        primitive: Option<Primitive>,
        mut loops: Vec<TrimLoop>,
        reversed: bool,
    ) -> Result<Self, Error> {
        let region = Some(Region::unchecked(&surface, &mut loops)?);
        Ok(Self { surface, loops, region, reversed, primitive, is_sewn: true })
    }

    /// As a spline face on its own.
    pub(crate) fn detached(self) -> Self {
        Self { reversed: false, primitive: None, is_sewn: false, ..self }
    }

    /// The plane, sphere, cylinder, cone or torus that the face lies on, unless it is a spline.
    pub fn primitive(&self) -> Option<&Primitive> {
        self.primitive.as_ref()
    }

    /// The point at (u, v), on the exact surface of either kind.
    pub fn point_at(&self, uv: Point2<f64>) -> Point3<f64> {
        self.primitive.map_or_else(|| self.surface.point_at(uv.x, uv.y), |primitive| primitive.point_at(uv))
    }

    /// The surface. For an [analytic](Self::primitive) face it is a spline over the same parameters, within about
    /// 5e-7 of the largest radius.
    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// The outer loop and then the holes; none if the face is untrimmed.
    pub fn loops(&self) -> &[TrimLoop] {
        &self.loops
    }

    /// Whether the face's outside is against the surface's normal `du × dv`, as a shell can require.
    pub fn is_reversed(&self) -> bool {
        self.reversed
    }

    /// Whether (u, v) belongs to the face, in nearly constant time. Trims are resolved to 1e-6 of the domain.
    #[inline]
    pub fn contains(&self, uv: Point2<f64>) -> bool {
        let [low, _, high, _] = self.corners();
        low <= uv && uv <= high && self.region.as_ref().is_none_or(|region| region.contains(uv))
    }

    /// The corners of the domain, anticlockwise from the lowest u and v.
    #[inline]
    pub(crate) fn corners(&self) -> [Point2<f64>; 4] {
        let (u, v) = (self.surface.u_knots().domain(), self.surface.v_knots().domain());
        [Point2::new(u[0], v[0]), Point2::new(u[1], v[0]), Point2::new(u[1], v[1]), Point2::new(u[0], v[1])]
    }
}

/// The same place, with its angles within half a turn of those of `near`.
pub(crate) fn nearest_turn(surface: &Primitive, mut uv: Point2<f64>, near: Point2<f64>) -> Point2<f64> {
    for axis in (0..2).filter(|&axis| surface.has_angles()[axis]) {
        uv[axis] += TAU * ((near[axis] - uv[axis]) / TAU).round();
    }
    uv
}
