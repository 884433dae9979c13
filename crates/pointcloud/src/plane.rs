use nalgebra::{Matrix3, Matrix6, Point3, Vector3, Vector6};

/// Below this roundness the points are a line, and have no roughness to speak of.
const LEAST_ROUNDNESS: f64 = 1e-9;
/// Below this sum of minors of a covariance of unit trace, its eigenvalues are found by sweeps of rotations.
const NEAR_LINE: f64 = 1e-6;
const MOST_SWEEPS: usize = 100;
/// Newton's method on the least eigenvalue ends at a step of this share of the minors.
const SETTLED: f64 = 1e-13;
const MOST_NEWTON_STEPS: usize = 40;
/// The weight that draws a paraboloid's curvatures to zero, where the points leave them open.
const RIDGE: f64 = 1e-4;

/// The regression plane of some points.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Plane {
    /// The mean of the points.
    pub centroid: Point3<f64>,
    /// A unit normal, of either sign. It is arbitrary where the points define no plane.
    pub normal: Vector3<f64>,
    /// The principal variances in ascending order. The first is along the normal.
    pub variances: [f64; 3],
}

impl Plane {
    /// Fits the plane in one pass, with a closed form for the eigenvalues.
    #[inline]
    pub fn fit(points: impl IntoIterator<Item = Point3<f64>>) -> Self {
        let mut points = points.into_iter();
        let origin = points.next().unwrap_or_else(Point3::origin);
        let mut count = 1.0;
        let mut sum = Vector3::zeros();
        let mut m = [0.0; 6];
        for point in points {
            let d = point - origin;
            count += 1.0;
            sum += d;
            m = [
                m[0] + d.x * d.x,
                m[1] + d.x * d.y,
                m[2] + d.x * d.z,
                m[3] + d.y * d.y,
                m[4] + d.y * d.z,
                m[5] + d.z * d.z,
            ];
        }
        let mean: Vector3<f64> = sum / count;
        let moments = Matrix3::new(m[0], m[1], m[2], m[1], m[3], m[4], m[2], m[4], m[5]) / count;
        let (normal, variances) = least_axis(moments - mean * mean.transpose());
        Self { centroid: origin + mean, normal, variances }
    }

    /// Width over length of the points within the plane, squared: 0 on a line, 1 on a disc.
    pub(crate) fn roundness(&self) -> f64 {
        if self.variances[2] > 0.0 { self.variances[1] / self.variances[2] } else { 0.0 }
    }

    /// Thickness over width, squared: 0 on a plane, 1 where the normal is undetermined.
    pub(crate) fn roughness(&self) -> f64 {
        if self.roundness() > LEAST_ROUNDNESS { self.variances[0] / self.variances[1] } else { 1.0 }
    }
}

/// Two unit vectors that make a right-handed frame with a unit normal (Duff et al. 2017).
#[inline]
pub fn tangents(normal: &Vector3<f64>) -> [Vector3<f64>; 2] {
    let sign = 1f64.copysign(normal.z);
    let a = -1.0 / (sign + normal.z);
    let b = normal.x * normal.y * a;
    [
        Vector3::new(1.0 + sign * normal.x * normal.x * a, sign * b, -sign * normal.x),
        Vector3::new(b, sign + normal.y * normal.y * a, -normal.y),
    ]
}

/// The eigenvector of least eigenvalue of a covariance matrix, and all three eigenvalues.
fn least_axis(covariance: Matrix3<f64>) -> (Vector3<f64>, [f64; 3]) {
    let trace = covariance.trace();
    if !trace.is_normal() {
        return (Vector3::z(), [0.0; 3]);
    }
    let c = covariance / trace;
    let minors = c.m11 * c.m22 + c.m11 * c.m33 + c.m22 * c.m33 - c.m12 * c.m12 - c.m13 * c.m13 - c.m23 * c.m23;
    if minors < NEAR_LINE {
        // Near a line the characteristic polynomial drowns in rounding.
        let eigen = c.try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS);
        return eigen.map_or((Vector3::z(), [0.0, 0.0, trace]), |eigen| {
            let mut values: [f64; 3] = eigen.eigenvalues.into();
            values.sort_by(f64::total_cmp);
            (eigen.eigenvectors.column(eigen.eigenvalues.imin()).into(), values.map(|value| value.max(0.0) * trace))
        });
    }
    // Newton's method climbs from zero to the least root without overshooting.
    let determinant = c.determinant();
    let mut least = 0.0;
    for _ in 0..MOST_NEWTON_STEPS {
        let step = (determinant - least * (minors - least * (1.0 - least))) / (minors - least * (2.0 - 3.0 * least));
        if !(SETTLED * minors..1.0).contains(&step) {
            break;
        }
        least += step;
    }
    let half_sum = 0.5 * (1.0 - least);
    let spread = (half_sum * half_sum - minors + least * (1.0 - least)).max(0.0).sqrt();
    let shifted = c - Matrix3::from_diagonal_element(least);
    let crosses = [(0, 1), (0, 2), (1, 2)].map(|(i, j)| shifted.column(i).cross(&shifted.column(j)));
    let longest =
        crosses.into_iter().fold(Vector3::zeros(), |a, b| if b.norm_squared() > a.norm_squared() { b } else { a });
    let normal = longest.try_normalize(0.0).unwrap_or_else(Vector3::z);
    (normal, [least, (half_sum - spread).max(least), half_sum + spread].map(|value| value * trace))
}

/// A quadratic height function over a regression plane.
#[derive(Clone, Copy, Debug)]
pub struct Paraboloid {
    /// The unit normal at the point that it was fitted around.
    pub normal: Vector3<f64>,
    /// The sum of squared height errors.
    pub residual: f64,
    origin: Point3<f64>,
    /// The plane's normal.
    up: Vector3<f64>,
    /// The coefficients of [`terms`], for heights and places that are both multiplied by `scale`.
    coefficients: Vector6<f64>,
    scale: f64,
}

impl Paraboloid {
    /// Fits `points` around `origin`. `None` if they define no plane.
    pub fn fit(plane: &Plane, origin: &Point3<f64>, points: impl Iterator<Item = Point3<f64>> + Clone) -> Option<Self> {
        let [s, t] = tangents(&plane.normal);
        let scale = plane.variances[2].sqrt().recip();
        let rows = points.map(|point| {
            let d = (point - origin) * scale;
            let (x, y) = (d.dot(&s), d.dot(&t));
            (terms(x, y), d.dot(&plane.normal))
        });
        // Two scan lines leave the curvature across them open; the ridge sets it to zero.
        let mut matrix = Matrix6::from_diagonal(&Vector6::new(0.0, 0.0, 0.0, RIDGE, RIDGE, RIDGE));
        let mut right = Vector6::zeros();
        for (row, height) in rows.clone() {
            matrix += row * row.transpose();
            right += row * height;
        }
        let c = matrix.cholesky()?.solve(&right);
        let residual = rows.map(|(row, height)| (row.dot(&c) - height).powi(2)).sum::<f64>() * plane.variances[2];
        let normal = (plane.normal - s * c[1] - t * c[2]).normalize();
        residual.is_finite().then_some(Self {
            normal,
            residual,
            origin: *origin,
            up: plane.normal,
            coefficients: c,
            scale,
        })
    }

    /// How far a point lies above it, along the plane's normal.
    pub fn height_of(&self, point: &Point3<f64>) -> f64 {
        let [s, t] = tangents(&self.up);
        let offset = (point - self.origin) * self.scale;
        (offset.dot(&self.up) - terms(offset.dot(&s), offset.dot(&t)).dot(&self.coefficients)) / self.scale
    }

    /// Its point above or below the given one.
    pub fn foot_of(&self, point: &Point3<f64>) -> Point3<f64> {
        point - self.up * self.height_of(point)
    }
}

fn terms(x: f64, y: f64) -> Vector6<f64> {
    Vector6::new(1.0, x, y, x * x, x * y, y * y)
}
