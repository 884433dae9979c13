//! First surfaces in closed form.
//!
//! Every normal of a surface of revolution meets its axis, which gives the axis as an eigenvector (Pottmann and
//! Randrup, 1998). About a known axis, the points make a profile, which is a line or a circle.

use analytic::{Kind, Point3, Primitive, Vector3, across};
use nalgebra::{Matrix3, Matrix4, Point2, Vector2, Vector4};

use crate::error::check_points;
use crate::refine::centroid;
use crate::{Error, Fit};

/// Added to a matrix of squared unit normals, so that it can be inverted when they lie in one plane.
const RIDGE: f64 = 1e-12;
/// Enough for any 3 x 3 matrix that is finite.
const MOST_SWEEPS: usize = 100;

/// A surface near the points, in closed form. It is exact if the points and normals are.
///
/// # Errors
///
/// If there are too few points, the normals do not match them, or they determine no such surface.
pub fn estimate(kind: Kind, points: &[Point3<f64>], normals: &[Vector3<f64>]) -> Result<Primitive, Error> {
    let starts = starts(kind, points, normals)?;
    starts.first().copied().ok_or(Error::Undetermined(kind))
}

/// The cylinder, cone or torus about a known axis that is nearest to the points, in closed form.
///
/// A plane is put across the axis, and a sphere is not held to it.
///
/// # Errors
///
/// If there are too few points, or they determine no such surface.
pub fn estimate_about(
    kind: Kind,
    origin: &Point3<f64>,
    axis: &Vector3<f64>,
    points: &[Point3<f64>],
) -> Result<Primitive, Error> {
    check_points(kind, points)?;
    let found = axis.try_normalize(0.0).and_then(|axis| about(kind, origin, &axis, points));
    found.filter(Primitive::is_valid).ok_or(Error::Undetermined(kind))
}

/// The valid surfaces of several methods, the nearest first.
pub(crate) fn starts(kind: Kind, points: &[Point3<f64>], normals: &[Vector3<f64>]) -> Result<Vec<Primitive>, Error> {
    check_points(kind, points)?;
    if normals.len() != points.len() {
        return Err(Error::NormalCount { points: points.len(), normals: normals.len() });
    }
    if let Some(index) = normals.iter().position(|normal| !normal.sum().is_finite()) {
        return Err(Error::NotFinite(index));
    }
    let normals: Vec<_> = normals.iter().map(|normal| normal.try_normalize(0.0).unwrap_or_default()).collect();
    let revolved = |(origin, axis)| about(kind, &origin, &axis, points);
    let found: Vec<_> = match kind {
        Kind::Plane => Vec::from_iter(plane(points, normals.iter().sum())),
        Kind::Sphere => Vec::from_iter(sphere(points)),
        Kind::Cylinder => Vec::from_iter(cylinder(points, &normals)),
        Kind::Cone => {
            axes(points, &normals).into_iter().chain(cone_axis(points, &normals)).filter_map(revolved).collect()
        }
        Kind::Torus => axes(points, &normals).into_iter().filter_map(revolved).collect(),
    };
    let mut fits: Vec<_> = found.into_iter().filter(Primitive::is_valid).map(|it| Fit::of(it, points, false)).collect();
    fits.sort_by(|a, b| a.rms.total_cmp(&b.rms));
    Ok(fits.into_iter().map(|fit| fit.primitive).collect())
}

/// The eigenvalues of a symmetric matrix with their vectors, rising.
fn eigen(matrix: Matrix3<f64>) -> Option<[(f64, Vector3<f64>); 3]> {
    let scale = Some(matrix.amax()).filter(|scale| scale.is_normal())?;
    let found = (matrix / scale).try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS)?;
    let mut pairs = [0, 1, 2].map(|k| (found.eigenvalues[k], found.eigenvectors.column(k).into_owned()));
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    Some(pairs)
}

fn scatter(vectors: impl Iterator<Item = Vector3<f64>>) -> Matrix3<f64> {
    vectors.map(|vector| vector * vector.transpose()).sum()
}

fn plane(points: &[Point3<f64>], outwards: Vector3<f64>) -> Option<Primitive> {
    let middle = centroid(points);
    let [(_, normal), (width, _), (length, _)] = eigen(scatter(points.iter().map(|point| point - middle)))?;
    let side = if normal.dot(&outwards) < 0.0 { -1.0 } else { 1.0 };
    (width > f64::EPSILON * length).then(|| Primitive::plane(middle, normal * side))
}

/// The squared distance from a centre is linear in the centre, but for a constant.
fn sphere(points: &[Point3<f64>]) -> Option<Primitive> {
    let middle = centroid(points);
    let mut matrix = Matrix4::zeros();
    let mut target = Vector4::zeros();
    for offset in points.iter().map(|point| point - middle) {
        let row = offset.push(1.0);
        matrix += row * row.transpose();
        target += row * offset.norm_squared();
    }
    let solution = matrix.cholesky()?.solve(&target);
    let centre = solution.xyz() / 2.0;
    Some(Primitive::sphere(middle + centre, (solution.w + centre.norm_squared()).sqrt()))
}

/// The centre and radius, by Taubin's (1991) method, which does not shrink a short, noisy arc.
fn circle(points: &[Point2<f64>]) -> Option<(Point2<f64>, f64)> {
    let count = points.len() as f64;
    let middle = points[0] + points.iter().map(|point| point - points[0]).sum::<Vector2<f64>>() / count;
    let spread = points.iter().map(|point| (point - middle).norm_squared()).sum::<f64>() / count;
    let scale = 2.0 * spread.sqrt();
    let lifted = points.iter().map(|point| (point - middle).push(((point - middle).norm_squared() - spread) / scale));
    let terms = eigen(scatter(lifted))?[0].1;
    let centre = -terms.xy() * (scale / (2.0 * terms.z));
    Some((middle + centre, (centre.norm_squared() + spread).sqrt()))
}

fn cylinder(points: &[Point3<f64>], normals: &[Vector3<f64>]) -> Option<Primitive> {
    let axis = eigen(scatter(normals.iter().copied()))?[0].1;
    let [x, y] = across(&axis);
    let flat: Vec<_> =
        points.iter().map(|it| Point2::new((it - points[0]).dot(&x), (it - points[0]).dot(&y))).collect();
    let (centre, radius) = circle(&flat)?;
    Some(Primitive::cylinder(points[0] + x * centre.x + y * centre.y, axis, radius))
}

/// The two lines that come nearest to meeting every normal. On a small patch, either may be the axis.
fn axes(points: &[Point3<f64>], normals: &[Vector3<f64>]) -> Vec<(Point3<f64>, Vector3<f64>)> {
    let middle = centroid(points);
    let moments = || points.iter().zip(normals).map(|(point, normal)| (point - middle).cross(normal));
    let mixed: Matrix3<f64> = normals.iter().zip(moments()).map(|(normal, moment)| normal * moment.transpose()).sum();
    let directions = scatter(normals.iter().copied()) + Matrix3::identity() * (RIDGE * points.len() as f64);
    let Some(factor) = directions.cholesky() else { return Vec::new() };
    let best_moment = -factor.solve(&mixed);
    let Some(pairs) = eigen(scatter(moments()) + mixed.transpose() * best_moment) else { return Vec::new() };
    pairs[..2].iter().map(|&(_, axis)| (middle + axis.cross(&(best_moment * axis)), axis)).collect()
}

/// A cone's normals lie on a circle about its axis, and its tangent planes meet in its apex.
fn cone_axis(points: &[Point3<f64>], normals: &[Vector3<f64>]) -> Option<(Point3<f64>, Vector3<f64>)> {
    let mean = normals.iter().sum::<Vector3<f64>>() / normals.len() as f64;
    let axis = eigen(scatter(normals.iter().map(|normal| normal - mean)))?[0].1;
    let heights = points.iter().zip(normals).map(|(point, normal)| normal * normal.dot(&(point - points[0])));
    let apex = scatter(normals.iter().copied()).cholesky()?.solve(&heights.sum::<Vector3<f64>>());
    Some((points[0] + apex, axis))
}

fn about(kind: Kind, origin: &Point3<f64>, axis: &Vector3<f64>, points: &[Point3<f64>]) -> Option<Primitive> {
    let in_profile = |point: &Point3<f64>| Point2::new((point - origin).cross(axis).norm(), (point - origin).dot(axis));
    let profile: Vec<_> = points.iter().map(in_profile).collect();
    let middle = profile.iter().map(|point| point.coords).sum::<Vector2<f64>>() / profile.len() as f64;
    Some(match kind {
        Kind::Plane => Primitive::plane(centroid(points), *axis),
        Kind::Sphere => sphere(points)?,
        Kind::Cylinder => Primitive::cylinder(origin + axis * middle.y, *axis, middle.x),
        Kind::Cone => {
            // The mean of the doubled angles is the direction of the greatest spread.
            let doubled =
                |offset: Vector2<f64>| Vector2::new(offset.y.powi(2) - offset.x.powi(2), 2.0 * offset.x * offset.y);
            let sum: Vector2<f64> = profile.iter().map(|point| doubled(point.coords - middle)).sum();
            Primitive::cone(origin + axis * middle.y, *axis, middle.x, sum.y.atan2(sum.x) / 2.0)
        }
        Kind::Torus => {
            let (centre, radius) = circle(&profile)?;
            Primitive::torus(origin + axis * centre.y, *axis, centre.x, radius)
        }
    })
}
