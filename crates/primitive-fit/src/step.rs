//! Small changes of a primitive, and how they change its distance from a point.

use analytic::{Kind, Point3, Primitive, Vector3, across};
use nalgebra::{Rotation3, SMatrix, SVector};

pub(crate) const UNKNOWNS: usize = 7;
/// Three shifts along the primitive's own frame, two turns about its origin, the radius, and the ring's radius or the
/// cone's angle.
pub(crate) type Step = SVector<f64, UNKNOWNS>;
pub(crate) type Hessian = SMatrix<f64, UNKNOWNS, UNKNOWNS>;

/// Which entries of a step change a surface of this kind.
pub(crate) fn unknowns(kind: Kind) -> &'static [usize] {
    match kind {
        Kind::Plane => &[2, 3, 4],
        Kind::Sphere => &[0, 1, 2, 5],
        Kind::Cylinder => &[0, 1, 3, 4, 5],
        Kind::Cone => &[0, 1, 3, 4, 5, 6],
        Kind::Torus => &[0, 1, 2, 3, 4, 5, 6],
    }
}

/// The entry that moves the whole surface along its normal.
pub(crate) fn offset_unknown(kind: Kind) -> usize {
    if kind == Kind::Plane { 2 } else { 5 }
}

/// The surface moved along its normal.
pub(crate) fn offset(surface: &Primitive, by: f64) -> Primitive {
    stepped(surface, &Step::ith(offset_unknown(surface.kind()), by / surface.half_angle().cos()))
}

pub(crate) fn stepped(surface: &Primitive, step: &Step) -> Primitive {
    let [x, y] = across(&surface.axis());
    let origin = surface.origin() + (x * step[0] + y * step[1] + surface.axis() * step[2]);
    let axis = Rotation3::new(x * step[3] + y * step[4]) * surface.axis();
    let radius = surface.radius() + step[5];
    match surface.kind() {
        Kind::Plane => Primitive::plane(origin, axis),
        Kind::Sphere => Primitive::sphere(origin, radius),
        Kind::Cylinder => Primitive::cylinder(origin, axis, radius),
        Kind::Cone => Primitive::cone(origin, axis, radius, surface.half_angle() + step[6]),
        Kind::Torus => Primitive::torus(origin, axis, surface.ring_radius() + step[6], radius),
    }
}

/// A surface with what each of its gradients needs.
pub(crate) struct Linearized<'a> {
    surface: &'a Primitive,
    frame: [Vector3<f64>; 3],
    sin: f64,
    cos: f64,
}

impl<'a> Linearized<'a> {
    pub fn new(surface: &'a Primitive) -> Self {
        let [x, y] = across(&surface.axis());
        let (sin, cos) = surface.half_angle().sin_cos();
        Self { surface, frame: [x, y, surface.axis()], sin, cos }
    }

    /// The signed distance, and its derivative by each entry of a step. Only those of [`unknowns`] count.
    #[inline]
    pub fn at(&self, point: &Point3<f64>) -> (f64, Step) {
        let surface = self.surface;
        let [x, y, z] = self.frame.map(|direction| direction.dot(&(point - surface.origin())));
        let out = (x * x + y * y).sqrt().max(f64::MIN_POSITIVE);
        // The normal's parts along the radius and along the axis.
        let (distance, [outwards, upwards], last) = match surface.kind() {
            Kind::Plane => (z, [0.0, 1.0], 0.0),
            Kind::Cylinder | Kind::Cone => {
                let beyond = out - surface.radius();
                (beyond * self.cos - z * self.sin, [self.cos, -self.sin], -beyond * self.sin - z * self.cos)
            }
            Kind::Sphere | Kind::Torus => {
                let beyond = out - surface.ring_radius();
                let reach = (beyond * beyond + z * z).sqrt().max(f64::MIN_POSITIVE);
                (reach - surface.radius(), [beyond / reach, z / reach], -beyond / reach)
            }
        };
        let [normal_x, normal_y] = [x, y].map(|part| outwards * (part / out));
        let turns = [z * normal_y - y * upwards, x * upwards - z * normal_x];
        (distance, Step::from([-normal_x, -normal_y, -upwards, turns[0], turns[1], -self.cos, last]))
    }
}
