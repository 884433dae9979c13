use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt;

use nalgebra::{Point3, Similarity3, Vector3};

/// The kinds of [`Primitive`], from the fewest free numbers to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
pub enum Kind {
    /// Flat.
    Plane,
    /// At one distance from a point.
    Sphere,
    /// At one distance from a line.
    Cylinder,
    /// A line turned about an axis that it meets.
    Cone,
    /// At one distance from a circle.
    Torus,
}

impl Kind {
    /// All five, the simplest first.
    pub const ALL: [Self; 5] = [Self::Plane, Self::Sphere, Self::Cylinder, Self::Cone, Self::Torus];

    /// How many numbers fix such a surface, and so how many points it can always pass through.
    pub fn freedom(self) -> usize {
        3 + self as usize
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["plane", "sphere", "cylinder", "cone", "torus"][*self as usize])
    }
}

/// An unbounded plane, sphere, cylinder, cone or torus.
///
/// The constructors normalize the axis and refuse nothing; [`Self::is_valid`] says whether the result is a surface.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Primitive {
    pub(crate) kind: Kind,
    pub(crate) origin: Point3<f64>,
    pub(crate) axis: Vector3<f64>,
    pub(crate) radius: f64,
    pub(crate) ring_radius: f64,
    pub(crate) half_angle: f64,
}

/// A vector whose squared length is this near one is left as it is, so that normalizing twice changes no bit.
const UNIT: f64 = 4.0 * f64::EPSILON;

impl Primitive {
    fn new(kind: Kind, origin: Point3<f64>, axis: Vector3<f64>, radius: f64) -> Self {
        let is_unit = (axis.norm_squared() - 1.0).abs() <= UNIT;
        let axis = if is_unit { axis } else { axis.try_normalize(0.0).unwrap_or_default() };
        Self { kind, origin, axis, radius, ring_radius: 0.0, half_angle: 0.0 }
    }

    /// The plane through a point.
    pub fn plane(origin: Point3<f64>, normal: Vector3<f64>) -> Self {
        Self::new(Kind::Plane, origin, normal, 0.0)
    }

    /// A sphere, with its poles along z.
    pub fn sphere(centre: Point3<f64>, radius: f64) -> Self {
        Self::new(Kind::Sphere, centre, Vector3::z(), radius)
    }

    /// The cylinder about a line.
    pub fn cylinder(origin: Point3<f64>, axis: Vector3<f64>, radius: f64) -> Self {
        Self::new(Kind::Cylinder, origin, axis, radius)
    }

    /// The cone that has `radius` at `origin` and widens along the axis by `half_angle`, in radians.
    ///
    /// If it narrows instead, the axis is reversed. It ends at its apex.
    pub fn cone(origin: Point3<f64>, axis: Vector3<f64>, radius: f64, half_angle: f64) -> Self {
        let slope = half_angle - PI * (half_angle / PI).round();
        Self { half_angle: slope.abs(), ..Self::new(Kind::Cone, origin, axis * slope.signum(), radius) }
    }

    /// A tube of `radius` round a circle of `ring_radius`.
    ///
    /// A tube that is wider than its ring crosses the axis. A positive `ring_radius` then means its outer part, shaped
    /// like an apple, and a negative one its inner part, shaped like a lemon.
    pub fn torus(centre: Point3<f64>, axis: Vector3<f64>, ring_radius: f64, radius: f64) -> Self {
        Self { ring_radius, ..Self::new(Kind::Torus, centre, axis, radius) }
    }

    /// Which of the five it is.
    #[inline]
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// A point of a plane, a point on the axis of a cylinder or cone, or the centre of a sphere or torus.
    #[inline]
    pub fn origin(&self) -> Point3<f64> {
        self.origin
    }

    /// A plane's unit normal, or the unit direction of any other's axis.
    #[inline]
    pub fn axis(&self) -> Vector3<f64> {
        self.axis
    }

    /// That of a sphere, a cylinder, a cone at its origin, or a torus's tube; 0 for a plane.
    #[inline]
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The radius of the circle along the middle of a torus's tube; 0 for any other.
    #[inline]
    pub fn ring_radius(&self) -> f64 {
        self.ring_radius
    }

    /// The angle in radians between a cone and its axis; 0 for any other.
    #[inline]
    pub fn half_angle(&self) -> f64 {
        self.half_angle
    }

    /// A cone's tip.
    pub fn apex(&self) -> Option<Point3<f64>> {
        (self.kind == Kind::Cone).then(|| self.origin - self.axis * (self.radius / self.half_angle.tan()))
    }

    /// Whether all its numbers are finite, it has an axis, and it has not shrunk to nothing.
    pub fn is_valid(&self) -> bool {
        let is_finite = (self.origin.coords.sum() + self.radius + self.ring_radius).is_finite();
        let has_size = match self.kind {
            Kind::Plane => true,
            Kind::Cone => self.radius >= 0.0 && self.half_angle > 0.0 && self.half_angle < FRAC_PI_2,
            _ => self.radius > 0.0 && self.radius + self.ring_radius > 0.0,
        };
        is_finite && has_size && (self.axis.norm_squared() - 1.0).abs() < f64::EPSILON.sqrt()
    }

    /// The same shape about another origin and axis.
    #[must_use]
    pub fn placed(&self, origin: Point3<f64>, axis: Vector3<f64>) -> Self {
        Self { origin, axis: Self::plane(origin, axis).axis, ..*self }
    }

    /// The same surface, with its origin as near to `point` as its kind allows.
    #[must_use]
    pub fn centred_on(&self, point: &Point3<f64>) -> Self {
        let height = match self.kind {
            Kind::Plane => return Self { origin: self.foot(point), ..*self },
            Kind::Sphere | Kind::Torus => return *self,
            Kind::Cylinder => (point - self.origin).dot(&self.axis),
            Kind::Cone => (self.foot(point) - self.origin).dot(&self.axis),
        };
        let radius = (self.radius + height * self.half_angle.tan()).max(0.0);
        Self { origin: self.origin + self.axis * height, radius, ..*self }
    }

    /// The surface moved, turned and scaled by a positive factor.
    #[must_use]
    pub fn moved(&self, motion: &Similarity3<f64>) -> Self {
        let placed = self.placed(motion * self.origin, motion.isometry * self.axis);
        Self { radius: self.radius * motion.scaling(), ring_radius: self.ring_radius * motion.scaling(), ..placed }
    }
}
