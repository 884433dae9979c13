//! Parameters. Those of a plane are lengths along [`across`]. On any other surface, u is the angle about the axis, and
//! v is the length along a straight profile or the angle along a round one. The normal is along `du × dv`.

use nalgebra::{Point2, Point3, Vector3};

use crate::{Kind, Primitive};

/// An axis whose x is above this is too near the x axis to take its first direction from it.
const NEAR_X: f64 = 0.9;

/// Two unit vectors that make a right-handed frame with a unit axis. The first is the same for the reversed axis.
pub fn across(axis: &Vector3<f64>) -> [Vector3<f64>; 2] {
    let guide = if axis.x.abs() < NEAR_X { Vector3::x() } else { Vector3::y() };
    let first = (guide - axis * axis.dot(&guide)).normalize();
    [first, axis.cross(&first)]
}

impl Primitive {
    /// The point at (u, v).
    ///
    /// On a plane they are lengths along [`across`]. On the others, u is the angle about the axis from the first of
    /// those, and v the length along a cylinder or cone, or the angle up from the equator of a sphere or torus.
    pub fn point_at(&self, uv: Point2<f64>) -> Point3<f64> {
        let [x, y] = across(&self.axis);
        if self.kind == Kind::Plane {
            return self.origin + (x * uv.x + y * uv.y);
        }
        let [out, height] = self.profile(uv.y);
        let (sin, cos) = uv.x.sin_cos();
        self.origin + ((x * cos + y * sin) * out + self.axis * height)
    }

    /// The unit normal at (u, v), along `du × dv` and towards greater [distance](Self::distance).
    pub fn normal_at(&self, uv: Point2<f64>) -> Vector3<f64> {
        let rise = match self.kind {
            Kind::Plane => return self.axis,
            Kind::Cylinder | Kind::Cone => -self.half_angle,
            Kind::Sphere | Kind::Torus => uv.y,
        };
        let [x, y] = across(&self.axis);
        (x * uv.x.cos() + y * uv.x.sin()) * rise.cos() + self.axis * rise.sin()
    }

    /// The parameters of the closest point, with angles from -π to π.
    pub fn parameters_of(&self, point: &Point3<f64>) -> Point2<f64> {
        let offset = point - self.origin;
        let [x, y] = across(&self.axis).map(|direction| direction.dot(&offset));
        let height = offset.dot(&self.axis);
        let out = (x * x + y * y).sqrt();
        let v = match self.kind {
            Kind::Plane => return Point2::new(x, y),
            Kind::Cylinder => height,
            Kind::Cone => (out - self.radius) * self.half_angle.sin() + height * self.half_angle.cos(),
            Kind::Sphere | Kind::Torus => height.atan2(out - self.ring_radius),
        };
        let [low, high] = self.poles();
        Point2::new(y.atan2(x), v.max(low.unwrap_or(v)).min(high.unwrap_or(v)))
    }

    /// Whether u and v are angles.
    pub fn has_angles(&self) -> [bool; 2] {
        [self.kind != Kind::Plane, matches!(self.kind, Kind::Sphere | Kind::Torus)]
    }

    /// The least and the greatest v, where the surface ends in a point on its axis.
    pub fn poles(&self) -> [Option<f64>; 2] {
        match self.kind {
            Kind::Cone => [Some(-self.radius / self.half_angle.sin()), None],
            Kind::Sphere | Kind::Torus if self.ring_radius <= self.radius => {
                let angle = (-self.ring_radius / self.radius).acos();
                [Some(-angle), Some(angle)]
            }
            _ => [None; 2],
        }
    }

    /// The distance from the axis and the height along it.
    fn profile(&self, v: f64) -> [f64; 2] {
        match self.kind {
            Kind::Sphere | Kind::Torus => [self.ring_radius + self.radius * v.cos(), self.radius * v.sin()],
            _ => [self.radius + v * self.half_angle.sin(), v * self.half_angle.cos()],
        }
    }
}
