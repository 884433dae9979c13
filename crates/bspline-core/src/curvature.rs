use nalgebra::{Point3, Vector3};

/// Tangents that span less than this share of their squared lengths are parallel to rounding error.
const SINGULAR: f64 = 1e-14;

/// A surface point with its first and second partial derivatives.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SurfaceDerivatives {
    /// The position.
    pub point: Point3<f64>,
    /// The derivative along u.
    pub du: Vector3<f64>,
    /// The derivative along v.
    pub dv: Vector3<f64>,
    /// The second derivative along u.
    pub duu: Vector3<f64>,
    /// The mixed derivative.
    pub duv: Vector3<f64>,
    /// The second derivative along v.
    pub dvv: Vector3<f64>,
}

/// Curvatures at a surface point, positive where the surface bends towards its normal.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Curvature {
    /// The product of the principal curvatures.
    pub gaussian: f64,
    /// Their mean.
    pub mean: f64,
    /// The least and the greatest normal curvature.
    pub principal: [f64; 2],
}

impl SurfaceDerivatives {
    /// The unit normal along `du × dv`, or `None` where the tangents are parallel or vanish.
    #[inline]
    pub fn normal(&self) -> Option<Vector3<f64>> {
        self.du.cross(&self.dv).try_normalize(SINGULAR * (self.du.norm_squared() + self.dv.norm_squared()))
    }

    /// E, F and G: the metric.
    #[inline]
    pub fn first_form(&self) -> [f64; 3] {
        [self.du.dot(&self.du), self.du.dot(&self.dv), self.dv.dot(&self.dv)]
    }

    /// L, M and N: the second derivatives along the normal.
    #[inline]
    pub fn second_form(&self) -> Option<[f64; 3]> {
        self.normal().map(|normal| [self.duu, self.duv, self.dvv].map(|second| second.dot(&normal)))
    }

    /// The curvatures, or `None` where the surface is singular.
    #[inline]
    pub fn curvature(&self) -> Option<Curvature> {
        let [e, f, g] = self.first_form();
        let [l, m, n] = self.second_form()?;
        let area_squared = self.du.cross(&self.dv).norm_squared();
        let gaussian = (l * n - m * m) / area_squared;
        let mean = (e * n - 2.0 * f * m + g * l) / (2.0 * area_squared);
        let spread = (mean * mean - gaussian).max(0.0).sqrt();
        Some(Curvature { gaussian, mean, principal: [mean - spread, mean + spread] })
    }
}
