//! The spline that stands for an analytic surface, over the same parameters.

use analytic::Primitive;
use bspline_core::{Bounds, Surface};
use nalgebra::Point2;

use crate::Error;
use crate::edge::{QUINTIC, angle_steps};

/// Exact for a plane, and otherwise within about 5e-7 of the largest radius.
pub(super) fn spline_over(surface: &Primitive, domain: Bounds<2>) -> Result<Surface, Error> {
    let is_angle = surface.has_angles();
    let [us, vs] = [0, 1].map(|axis| {
        let range = [domain.low[axis], domain.high[axis]];
        if is_angle[axis] { angle_steps(range) } else { range.to_vec() }
    });
    let grid: Vec<_> = us.iter().flat_map(|&u| vs.iter().map(move |&v| surface.point_at(Point2::new(u, v)))).collect();
    Ok(Surface::interpolate_at(&grid, [&us, &vs], is_angle.map(|is_angle| if is_angle { QUINTIC } else { 1 }))?)
}
