//! From points to a surface, in one call.

use analytic::{Kind, Point3, Vector3};
use bspline_core::support::quantile;

use crate::start::starts;
use crate::{Error, Fit, Options, refine};

/// Where some points may be outliers, this share of them must be within the tolerance of the simplest surface.
const MOST_POINTS: f64 = 0.75;

/// The surface of this kind that is nearest to the points: each closed-form start, [refined](refine()).
///
/// ```
/// use primitive_fit::{Kind, Point3, Vector3};
///
/// let points = [[0.0, 0.0, 2.0], [1.0, 0.0, 2.0], [0.0, 1.0, 2.0]].map(Point3::from);
/// let top = primitive_fit::fit(Kind::Plane, &points, &[Vector3::z(); 3], &Default::default())?.primitive;
/// assert!((top.distance(&Point3::origin()) + 2.0).abs() < 1e-12);
/// # Ok::<(), primitive_fit::Error>(())
/// ```
///
/// # Errors
///
/// As [`estimate`](crate::estimate) and [`refine()`].
pub fn fit(kind: Kind, points: &[Point3<f64>], normals: &[Vector3<f64>], options: &Options) -> Result<Fit, Error> {
    let fits = starts(kind, points, normals)?.into_iter().map(|start| refine(&start, points, options));
    let error = |fit: &Result<Fit, Error>| fit.as_ref().map_or(f64::INFINITY, |fit| miss(fit, points, options));
    fits.min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or(Err(Error::Undetermined(kind)))
}

/// The first of plane, cylinder, cone, sphere and torus whose root mean square distance is within `tolerance`.
///
/// The sphere comes late because any two circles on a cylinder or cone lie on one. With [`Options::noise`], three
/// quarters of the points must be within `tolerance` instead. See the [crate's page](crate) for an example.
///
/// # Errors
///
/// [`Error::NoneFits`], [`Error::Tolerance`], or as [`fit()`] for a plane.
pub fn simplest(
    points: &[Point3<f64>],
    normals: &[Vector3<f64>],
    tolerance: f64,
    options: &Options,
) -> Result<Fit, Error> {
    if !(tolerance > 0.0 && tolerance.is_finite()) {
        return Err(Error::Tolerance);
    }
    let mut least = f64::INFINITY;
    for kind in [Kind::Plane, Kind::Cylinder, Kind::Cone, Kind::Sphere, Kind::Torus] {
        match fit(kind, points, normals, options) {
            Ok(fit) if miss(&fit, points, options) <= tolerance => return Ok(fit),
            Ok(fit) => least = least.min(fit.rms),
            Err(error) if kind == Kind::Plane => return Err(error),
            Err(_) => {}
        }
    }
    Err(Error::NoneFits(least))
}

fn miss(fit: &Fit, points: &[Point3<f64>], options: &Options) -> f64 {
    if options.noise.is_none() {
        return fit.rms;
    }
    quantile(&mut points.iter().map(|point| fit.primitive.distance(point).abs()).collect::<Vec<_>>(), MOST_POINTS)
}
