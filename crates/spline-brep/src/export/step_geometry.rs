//! Points, curves and surfaces as STEP entities (ISO 10303-42).

use std::io;

use analytic::{Kind, Primitive};
use bspline_core::{Curve, KnotVector, Surface};
use nalgebra::{Point3, Vector3};

use super::step_file::{Id, List, StepFile, add, each, logical};
use super::{Real, closures, first_direction, is_closed};
use crate::{Edge, EdgeCurve, Face};

pub(super) fn edge_curve(file: &mut StepFile, edge: &Edge) -> io::Result<Id> {
    Ok(match &edge.curve {
        EdgeCurve::Spline(spline) => curve(file, spline, 3)?,
        EdgeCurve::Line { origin, direction: along } => {
            let origin = point(file, origin, 3)?;
            let along = direction(file, along)?;
            let vector = add!(file, "VECTOR('',{along},1.)");
            add!(file, "LINE('',{origin},{vector})")
        }
        EdgeCurve::Circle { centre, axis, radius } => {
            let frame = placement(file, centre, axis, &(edge.curve.point_at(edge.range[0]) - centre))?;
            add!(file, "CIRCLE('',{frame},{})", Real(*radius))
        }
        EdgeCurve::Ellipse { centre, major, minor } => {
            let frame = placement(file, centre, &major.cross(minor), major)?;
            add!(file, "ELLIPSE('',{frame},{},{})", Real(major.norm()), Real(minor.norm()))
        }
    })
}

pub(super) fn face_surface(file: &mut StepFile, face: &Face) -> io::Result<Id> {
    let Some(primitive) = face.primitive() else { return surface(file, face.surface()) };
    let first = first_direction(face, primitive);
    let ring = primitive.ring_radius();
    if ring < 0.0 {
        return lemon(file, primitive, &first);
    }
    let frame = placement(file, &primitive.origin(), &primitive.axis(), &first)?;
    let radius = Real(primitive.radius());
    Ok(match primitive.kind() {
        Kind::Plane => add!(file, "PLANE('',{frame})"),
        Kind::Sphere => add!(file, "SPHERICAL_SURFACE('',{frame},{radius})"),
        Kind::Cylinder => add!(file, "CYLINDRICAL_SURFACE('',{frame},{radius})"),
        Kind::Cone => add!(file, "CONICAL_SURFACE('',{frame},{radius},{})", Real(primitive.half_angle())),
        Kind::Torus if ring >= primitive.radius() => add!(file, "TOROIDAL_SURFACE('',{frame},{},{radius})", Real(ring)),
        Kind::Torus => add!(file, "DEGENERATE_TOROIDAL_SURFACE('',{frame},{},{radius},.T.)", Real(ring)),
    })
}

/// The inner part of a torus that crosses its axis, as a turned arc. Written as a torus, Open CASCADE takes its faces
/// for all the rest of the surface.
fn lemon(file: &mut StepFile, torus: &Primitive, out: &Vector3<f64>) -> io::Result<Id> {
    let up = torus.axis();
    let pole = (-torus.ring_radius() / torus.radius()).acos();
    let centre = torus.origin() + out * torus.ring_radius();
    let frame = placement(file, &centre, &out.cross(&up), &(out * pole.cos() - up * pole.sin()))?;
    let circle = add!(file, "CIRCLE('',{frame},{})", Real(torus.radius()));
    let end = Real(2.0 * pole);
    let arc = add!(file, "TRIMMED_CURVE('',{circle},(PARAMETER_VALUE(0.)),(PARAMETER_VALUE({end})),.T.,.PARAMETER.)");
    let origin = point(file, &torus.origin(), 3)?;
    let up = direction(file, &up)?;
    let axis = add!(file, "AXIS1_PLACEMENT('',{origin},{up})");
    Ok(add!(file, "SURFACE_OF_REVOLUTION('',{arc},{axis})"))
}

pub(super) fn placement(
    file: &mut StepFile,
    origin: &Point3<f64>,
    axis: &Vector3<f64>,
    first: &Vector3<f64>,
) -> io::Result<Id> {
    let origin = point(file, origin, 3)?;
    let axis = direction(file, axis)?;
    let first = direction(file, first)?;
    Ok(add!(file, "AXIS2_PLACEMENT_3D('',{origin},{axis},{first})"))
}

fn direction(file: &mut StepFile, along: &Vector3<f64>) -> io::Result<Id> {
    Ok(add!(file, "DIRECTION('',{})", List(along.normalize().iter().map(|&x| Real(x)))))
}

pub(super) fn point(file: &mut StepFile, point: &Point3<f64>, dimensions: usize) -> io::Result<Id> {
    let steps = file.network.as_ref().filter(|_| dimensions == 3).map(|network| network.steps_per_unit);
    let place: [f64; 3] = point.map(|x| steps.map_or(x, |steps| (x * steps).round() / steps)).into();
    let key = (dimensions, place.map(f64::to_bits));
    if let Some(&known) = file.network.as_ref().and_then(|network| network.points.get(&key)) {
        return Ok(known);
    }
    let id = add!(file, "CARTESIAN_POINT('',{})", List(place[..dimensions].iter().map(|&x| Real(x))));
    file.network.iter_mut().for_each(|network| _ = network.points.insert(key, id));
    Ok(id)
}

/// The list of multiplicities and the list of values.
fn knot_lists(knots: &KnotVector) -> [String; 2] {
    let (values, repeats): (Vec<_>, Vec<_>) = knots.distinct().map(|(knot, repeats)| (Real(knot), repeats)).unzip();
    [List(&repeats).to_string(), List(&values).to_string()]
}

pub(super) fn curve(file: &mut StepFile, curve: &Curve, dimensions: usize) -> io::Result<Id> {
    let points = each(curve.control_points(), |p| point(file, p, dimensions))?;
    let degree = curve.knots().degree();
    let points = List(&points);
    let closed = logical(is_closed(curve));
    let [repeats, knots] = knot_lists(curve.knots());
    Ok(add!(
        file,
        "B_SPLINE_CURVE_WITH_KNOTS('',{degree},{points},.UNSPECIFIED.,{closed},.F.,\n{repeats},{knots},.UNSPECIFIED.)"
    ))
}

fn surface(file: &mut StepFile, surface: &Surface) -> io::Result<Id> {
    let points = each(surface.control_points(), |p| point(file, p, 3))?;
    let (u, v) = (surface.u_knots(), surface.v_knots());
    let net = List(points.chunks(v.count()).map(List));
    let [u_closed, v_closed] = closures(surface).map(logical);
    let [u_repeats, u_knots] = knot_lists(u);
    let [v_repeats, v_knots] = knot_lists(v);
    Ok(add!(
        file,
        "B_SPLINE_SURFACE_WITH_KNOTS('',{},{},{net},.UNSPECIFIED.,{u_closed},{v_closed},.F.,\n\
         {u_repeats},{v_repeats},\n{u_knots},{v_knots},.UNSPECIFIED.)",
        u.degree(),
        v.degree()
    ))
}
