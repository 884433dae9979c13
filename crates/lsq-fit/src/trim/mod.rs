//! Loops in (u, v) that cut a surface back to its data.

mod blocks;
mod contour;
mod corridor;
mod coverage;
mod loops;
mod raster;
mod voids;

use bspline_core::{Bounds, Curve, Point2, Point3, Surface};

use crate::Error;
use crate::data::checked_bounds;
use crate::grid::mean_speeds;
pub(crate) use coverage::Coverage;

/// Pixels along the side of a square with the data's area.
const RESOLUTION: f64 = 560.0;
/// Data that fill this share of their bounding rectangle need no trimming.
const FULL: f64 = 0.985;

/// Settings of [`trim`].
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct TrimOptions {
    /// Whether a ragged border gets a fair loop that passes up to 1% of the width further out. Default true.
    pub bridge_dents: bool,
}

impl Default for TrimOptions {
    fn default() -> Self {
        Self { bridge_dents: true }
    }
}

/// Where the data lie on a surface. Loops are closed curves with (u, v) as x and y, within the surface's domain.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The outer loop, anticlockwise.
    pub outer: Curve,
    /// The holes, clockwise.
    pub holes: Vec<Curve>,
    /// Whether the data fill their bounding rectangle, so that an untrimmed surface over it would serve.
    pub is_rectangle: bool,
}

/// Finds loops that keep every one of the parameters, about 0.5% of the data's width clear of them.
///
/// With `triangles` over the same points, the loops follow the mesh's borders. For a cloud they follow concave
/// outlines and cut out voids well wider than the local gaps between points, which spares gaps between scan lines.
/// Separate pieces are joined by narrow bridges.
///
/// # Errors
/// [`Error::Parameter`] if a (u, v) is not finite; [`Error::Triangle`] for an index out of range; [`Error::Degenerate`]
/// if the parameters lie on a line, or outside the surface's domain.
///
/// ```
/// use bspline_core::{Point2, Point3, Surface};
///
/// let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].map(|[x, y]| Point3::new(x, y, 0.0));
/// let square = Surface::bezier([1, 1], corners.to_vec())?;
/// let grid = (0..2500).map(|k| Point2::new(f64::from(k / 50), f64::from(k % 50)) / 49.0);
/// let washer: Vec<_> = grid.filter(|at| (0.2..0.45).contains(&(at.x - 0.5).hypot(at.y - 0.5))).collect();
/// assert_eq!(lsq_fit::trim(&square, &washer, &[], &Default::default())?.holes.len(), 1);
/// # Ok::<(), lsq_fit::Error>(())
/// ```
pub fn trim(
    surface: &Surface,
    uv: &[Point2<f64>],
    triangles: &[[u32; 3]],
    options: &TrimOptions,
) -> Result<Outline, Error> {
    let Bounds { low, high } = checked_bounds(uv)?;
    let [u0, u1] = surface.u_knots().domain();
    let [v0, v1] = surface.v_knots().domain();
    if high.x <= u0 || low.x >= u1 || high.y <= v0 || low.y >= v1 {
        return Err(Error::Degenerate);
    }
    if let Some(index) = triangles.iter().position(|corners| corners.iter().any(|&k| k as usize >= uv.len())) {
        return Err(Error::Triangle(index));
    }
    let speeds = mean_speeds(surface, uv);
    if !speeds.iter().all(|speed| speed.is_normal()) {
        return Err(Error::Degenerate);
    }
    let coverage = Coverage::new(uv, triangles, speeds, RESOLUTION);
    let mut polygons = contour::around(&coverage.mask);
    polygons.sort_by(|a, b| contour::area(b).total_cmp(&contour::area(a)));
    let outer_area = polygons.first().map(|outer| contour::area(outer)).ok_or(Error::Degenerate)?;
    let is_rectangle = polygons.len() == 1 && outer_area >= FULL * coverage.box_area(contour::CLEARANCE);

    let to_domain = |pixel: &Point3<f64>| {
        let at = coverage.to_uv(pixel.xy());
        Point3::new(at.x.clamp(u0, u1), at.y.clamp(v0, v1), 0.0)
    };
    let limits = [Point2::new(u0, v0), Point2::new(u1, v1)].map(|corner| coverage.to_pixel(corner));
    let mut curves = loops::smooth(&polygons, limits, options.bridge_dents && !is_rectangle)?
        .into_iter()
        .map(|curve| curve.mapped(to_domain));
    Ok(Outline { outer: curves.next().ok_or(Error::Degenerate)?, holes: curves.collect(), is_rectangle })
}
