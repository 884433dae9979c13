//! The lines, circles and ellipses that two surfaces may meet in.

use analytic::{Kind, Primitive};
use nalgebra::{Point3, Vector3};
use primitive_fit::RelationKind;
use spline_brep::EdgeCurve;

use crate::carrier::{Carrier, on_all};

/// Below this sine or cosine, a plane is across or along an axis, and cuts no ellipse worth the name.
const SQUARE: f64 = 1e-6;

/// Curves that pass near `near` and may lie on both surfaces. Each must still be checked. Surfaces are tangent if they
/// are within `slack` of it.
pub(super) fn candidates(a: &Primitive, b: &Primitive, near: Point3<f64>, slack: f64) -> Vec<EdgeCurve> {
    let (a, b) = if a.kind() <= b.kind() { (a, b) } else { (b, a) };
    let contact = are_tangent(a, b, slack).then(|| contact(a, b, &near, slack)).flatten();
    let mut curves = Vec::new();
    for point in contact.into_iter().chain([on_all(near, &[Carrier::Analytic(a), Carrier::Analytic(b)])]) {
        curves.extend(line(point, a.normal(&point).cross(&b.normal(&point))).filter(|_| b.kind() == Kind::Plane));
        curves.extend([a, b].into_iter().flat_map(|surface| through(surface, point)));
        match (a.kind(), b.kind()) {
            (Kind::Plane, Kind::Sphere) => curves.extend(circle(b.origin(), a.axis(), point)),
            (Kind::Sphere, Kind::Sphere) => curves.extend(circle(a.origin(), b.origin() - a.origin(), point)),
            _ => {}
        }
    }
    match (a.kind(), b.kind()) {
        (Kind::Plane, Kind::Cylinder | Kind::Cone) => curves.extend(section(a, b)),
        // Equal cylinders whose axes cross meet in the two planes halfway between the axes.
        (Kind::Cylinder, Kind::Cylinder) => {
            let mirrors = [1.0, -1.0].map(|way| Some(Primitive::plane(crossing(a, b)?, a.axis() + b.axis() * way)));
            curves.extend(mirrors.iter().flatten().filter_map(|mirror| section(mirror, a)));
        }
        _ => {}
    }
    curves
}

pub(crate) fn are_tangent(a: &Primitive, b: &Primitive, slack: f64) -> bool {
    let reach = a.radius().max(b.radius());
    RelationKind::Tangent.misfit(a, b).is_some_and(|misfit| misfit.length + misfit.angle * reach < slack)
}

/// The point of the first axis that is nearest to the second.
pub(crate) fn crossing(a: &Primitive, b: &Primitive) -> Option<Point3<f64>> {
    let across = b.axis().cross(&a.axis().cross(&b.axis()));
    (across.norm() > SQUARE)
        .then(|| a.origin() + a.axis() * ((b.origin() - a.origin()).dot(&across) / a.axis().dot(&across)))
}

/// The straight and round lines of a surface through a point of it.
pub(super) fn through(surface: &Primitive, point: Point3<f64>) -> Vec<EdgeCurve> {
    let round = (point - surface.origin()).cross(&surface.axis());
    let parallel = circle(surface.origin(), surface.axis(), point);
    let meridian = match surface.kind() {
        Kind::Plane | Kind::Sphere => return Vec::new(),
        Kind::Cylinder => line(point, surface.axis()),
        Kind::Cone => line(point, round.cross(&surface.normal(&point))),
        Kind::Torus => circle(spine_point(surface, &point), round, point),
    };
    meridian.into_iter().chain(parallel).collect()
}

/// The centre of the ball that touches a cylinder, sphere or torus from within, all round.
fn spine_point(surface: &Primitive, near: &Point3<f64>) -> Point3<f64> {
    near - surface.normal(near) * (surface.distance(near) + surface.radius())
}

/// A point at which two tangent surfaces touch. They need not cross there, so it is found from a fillet's spine.
fn contact(a: &Primitive, b: &Primitive, near: &Point3<f64>, slack: f64) -> Option<Point3<f64>> {
    let is_ball = |surface: &&Primitive| !matches!(surface.kind(), Kind::Plane | Kind::Cone);
    let Some(ball) = [a, b].into_iter().filter(is_ball).min_by(|a, b| a.radius().total_cmp(&b.radius())) else {
        // A plane touches a cone along the line where their normals agree.
        let on_axis = b.centred_on(near).origin();
        let outwards = a.foot(&on_axis) - on_axis;
        return Some(b.foot(&(on_axis + outwards)));
    };
    let other = if std::ptr::eq(ball, a) { b } else { a };
    let centre = spine_point(ball, near);
    let goes_on = is_ball(&other)
        && (a.radius() - b.radius()).abs() < slack
        && (spine_point(other, near) - centre).norm() < ball.radius();
    if !goes_on {
        return Some(other.foot(&centre));
    }
    // One tube goes on from the other, at the ball that they share.
    let shared = match a.kind() {
        Kind::Sphere => a.origin(),
        Kind::Torus => {
            let towards = (b.origin() - a.origin()).try_normalize(0.0)? * a.ring_radius();
            a.origin() + towards * towards.dot(&(near - a.origin())).signum()
        }
        _ => a.centred_on(&b.origin()).origin(),
    };
    let along =
        if b.kind() == Kind::Torus { (shared - b.origin()).cross(&b.axis()).try_normalize(0.0)? } else { b.axis() };
    let outwards = (near - shared) - along * (near - shared).dot(&along);
    Some(shared + outwards.try_normalize(0.0)? * a.radius())
}

pub(super) fn line(origin: Point3<f64>, direction: Vector3<f64>) -> Option<EdgeCurve> {
    Some(EdgeCurve::Line { origin, direction: direction.try_normalize(0.0)? })
}

/// The circle about a line through a point.
fn circle(origin: Point3<f64>, axis: Vector3<f64>, point: Point3<f64>) -> Option<EdgeCurve> {
    let axis = axis.try_normalize(0.0)?;
    let centre = origin + axis * (point - origin).dot(&axis);
    Some((point - centre).norm()).filter(|radius| radius.is_normal()).map(|radius| EdgeCurve::Circle {
        centre,
        axis,
        radius,
    })
}

pub(super) fn circle_through([a, b, c]: [Point3<f64>; 3]) -> Option<EdgeCurve> {
    let [first, second] = [b - a, c - a];
    let axis = first.cross(&second);
    let to_centre =
        (second * first.norm_squared() - first * second.norm_squared()).cross(&axis) / (2.0 * axis.norm_squared());
    circle(a + to_centre, axis, a)
}

/// The ellipse in which a plane cuts a cylinder or cone.
fn section(plane: &Primitive, tube: &Primitive) -> Option<EdgeCurve> {
    let short = tube.axis().cross(&plane.axis()).try_normalize(SQUARE)?;
    let outwards = short.cross(&tube.axis());
    let (sin, cos) = tube.half_angle().sin_cos();
    let rulings = [1.0, -1.0]
        .map(|way| (tube.origin() + outwards * (way * tube.radius()), outwards * (way * sin) + tube.axis() * cos));
    let slopes = rulings.map(|(_, along)| along.dot(&plane.axis()));
    if slopes[0] * slopes[1] < SQUARE * SQUARE {
        return None;
    }
    let [first, second] = [0, 1].map(|k| rulings[k].0 - rulings[k].1 * (plane.distance(&rulings[k].0) / slopes[k]));
    let centre = first + (second - first) / 2.0;
    let height = (centre - tube.origin()).dot(&tube.axis());
    let radius = tube.radius() + height * sin / cos;
    let half_width = (radius.powi(2) - (centre - tube.origin()).cross(&tube.axis()).norm_squared()).sqrt();
    half_width.is_normal().then(|| EdgeCurve::Ellipse { centre, major: first - centre, minor: short * half_width })
}
