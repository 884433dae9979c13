//! Distance and normals, by way of the profile: the line or circle that sweeps the surface as it turns about the axis.

use nalgebra::{Point3, Vector2, Vector3};

use crate::{Kind, Primitive, across};

impl Primitive {
    /// The signed distance, positive along a plane's normal and away from any other's centre, axis or ring.
    ///
    /// Beyond a cone's apex, it is that from the line of its profile.
    #[inline]
    pub fn distance(&self, point: &Point3<f64>) -> f64 {
        let offset = point - self.origin;
        let height = offset.dot(&self.axis);
        match self.kind {
            Kind::Plane => height,
            _ => self.profile_distance((offset - self.axis * height).norm(), height),
        }
    }

    /// The signed distance of a point that lies `out` from the axis and `height` along it from the origin.
    #[inline]
    pub fn profile_distance(&self, out: f64, height: f64) -> f64 {
        match self.kind {
            Kind::Plane => height,
            Kind::Cylinder => out - self.radius,
            Kind::Cone => {
                let (sin, cos) = self.half_angle.sin_cos();
                (out - self.radius) * cos - height * sin
            }
            Kind::Sphere | Kind::Torus => Vector2::new(out - self.ring_radius, height).norm() - self.radius,
        }
    }

    /// The unit normal at the closest point, towards greater distance. Where many are closest, it is that at one.
    #[inline]
    pub fn normal(&self, point: &Point3<f64>) -> Vector3<f64> {
        if self.kind == Kind::Plane {
            return self.axis;
        }
        let offset = point - self.origin;
        let height = offset.dot(&self.axis);
        let radial = offset - self.axis * height;
        let outwards = radial.try_normalize(0.0).unwrap_or_else(|| across(&self.axis)[0]);
        match self.kind {
            Kind::Cone => {
                let (sin, cos) = self.half_angle.sin_cos();
                outwards * cos - self.axis * sin
            }
            Kind::Sphere | Kind::Torus => (offset - outwards * self.ring_radius).try_normalize(0.0).unwrap_or(outwards),
            _ => outwards,
        }
    }

    /// The closest point of the surface.
    #[inline]
    pub fn foot(&self, point: &Point3<f64>) -> Point3<f64> {
        let foot = point - self.normal(point) * self.distance(point);
        self.apex().filter(|apex| (foot - apex).dot(&self.axis) < 0.0).unwrap_or(foot)
    }
}
