//! The CAD exchange formats. Neither writer reads the clock, so the same model gives the same bytes.

mod iges;
mod iges_file;
mod iges_geometry;
mod iges_solid;
mod step;
mod step_file;
mod step_geometry;

use std::fmt::{self, Display, Write};

use analytic::{Primitive, across};
use bspline_core::{Curve, Surface};
use nalgebra::Vector3;

use crate::Face;

/// Where a file has the angles of an analytic face start: at its seam or first side.
fn first_direction(face: &Face, surface: &Primitive) -> Vector3<f64> {
    let [x, y] = across(&surface.axis());
    let angle = if surface.has_angles()[0] { face.corners()[0].x } else { 0.0 };
    x * angle.cos() + y * angle.sin()
}

fn is_closed(curve: &Curve) -> bool {
    curve.control_points().first() == curve.control_points().last()
}

/// Whether a surface closes on itself along u, and along v.
fn closures(surface: &Surface) -> [bool; 2] {
    let mut rows = surface.control_points().chunks(surface.v_knots().count());
    [rows.clone().next() == rows.clone().next_back(), rows.all(|row| row.first() == row.last())]
}

/// The shortest digits that read back exactly, with the decimal point and capital E that both formats demand.
struct Real(f64);

impl Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-4..1e15).contains(&self.0.abs()) {
            write!(f, "{}", self.0)?;
            return if self.0 as i64 as f64 == self.0 { f.write_char('.') } else { Ok(()) };
        }
        let text = format!("{:E}", self.0);
        f.write_str(&if text.contains('.') { text } else { text.replace('E', ".E") })
    }
}
