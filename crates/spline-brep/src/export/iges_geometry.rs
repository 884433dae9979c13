//! Curves and surfaces as IGES entities.

use std::f64::consts::TAU;

use analytic::{Kind, Primitive};
use bspline_core::{Curve, Surface};
use nalgebra::{Point3, Vector3};

use super::iges_file::{DEPENDENT, Entities, Entry, INDEPENDENT, PARAMETRIC};
use super::{Real, closures, first_direction, is_closed};
use crate::{Edge, EdgeCurve, Face};

/// The status of a direction, which only serves to define another entity.
const DEFINITION: &str = "00010200";
/// The form of an analytic surface that says where its angles start, and that of a conic which is an ellipse.
const PARAMETERIZED: usize = 1;
const ELLIPSE: usize = 1;

impl Entities {
    pub fn surface(&mut self, surface: &Surface, status: &'static str) -> usize {
        let (u, v) = (surface.u_knots(), surface.v_knots());
        let [u_closed, v_closed] = closures(surface).map(usize::from);
        self.add(128, status, |record| {
            // Polynomial and not periodic.
            record.extend([u.count() - 1, v.count() - 1, u.degree(), v.degree(), u_closed, v_closed, 1, 0, 0]);
            record.extend(u.knots().iter().chain(v.knots()).map(|&knot| Real(knot)));
            record.extend(surface.control_points().iter().map(|_| "1."));
            record.extend(surface.transposed().control_points().iter().flat_map(|p| [p.x, p.y, p.z]).map(Real));
            record.extend(u.domain().into_iter().chain(v.domain()).map(Real));
        })
    }

    pub fn curve(&mut self, curve: &Curve, status: &'static str) -> usize {
        let knots = curve.knots();
        let planar = usize::from(status == PARAMETRIC);
        self.add(126, status, |record| {
            record.extend([knots.count() - 1, knots.degree(), planar, usize::from(is_closed(curve)), 1, 0]);
            record.extend(knots.knots().iter().map(|&knot| Real(knot)));
            record.extend(curve.control_points().iter().map(|_| "1."));
            record.extend(curve.control_points().iter().flat_map(|p| [p.x, p.y, p.z]).map(Real));
            record.extend(knots.domain().into_iter().chain([0.0, 0.0, planar as f64]).map(Real));
        })
    }

    pub fn composite<'a>(&mut self, curves: impl Iterator<Item = &'a Curve>, status: &'static str) -> usize {
        let parts: Vec<usize> = curves.map(|curve| self.curve(curve, status)).collect();
        self.add(102, status, |record| record.extend([parts.len()].iter().chain(&parts)))
    }

    /// A line (110), circular arc (100), elliptical arc (104) or B-spline, from the edge's start to its end.
    pub fn edge_curve(&mut self, edge: &Edge) -> usize {
        let [start, end] = edge.range;
        // A reader knows a whole turn by ends that are the same to the last digit.
        let end = if edge.ends[0] == edge.ends[1] { start } else { end };
        match &edge.curve {
            EdgeCurve::Spline(spline) => self.curve(spline, DEPENDENT),
            EdgeCurve::Line { .. } => self.line(edge.range.map(|t| edge.curve.point_at(t))),
            EdgeCurve::Circle { centre, axis, radius } => {
                let first = (edge.curve.point_at(start) - centre).normalize();
                self.arc(centre, [first, axis.cross(&first)], *radius, end - start)
            }
            EdgeCurve::Ellipse { centre, major, minor } => {
                let matrix = self.matrix(centre, [major, minor].map(|axis| axis.normalize()));
                let [a, b] = [major, minor].map(|axis| axis.norm());
                self.add_entry(Entry { matrix, ..Entry::part(104, ELLIPSE) }, |record| {
                    // Readers tell the kind of conic from these, which is safest when those of x² and y² are near 1.
                    record.extend([b / a, 0.0, a / b, 0.0, 0.0, -a * b, 0.0].map(Real));
                    record.extend([start, end].into_iter().flat_map(|t| [a * t.cos(), b * t.sin()]).map(Real));
                })
            }
        }
    }

    /// An analytic surface (190 to 198) or a B-spline, with the normal that the face's own surface has.
    pub fn face_surface(&mut self, face: &Face) -> usize {
        let Some(surface) = face.primitive() else { return self.surface(face.surface(), DEPENDENT) };
        let first = first_direction(face, surface);
        if let (Kind::Torus, [_, Some(pole)]) = (surface.kind(), surface.poles()) {
            return self.spindle(surface, first, pole);
        }
        let origin = self.add(116, DEPENDENT, |record| {
            record.extend(surface.origin().iter().map(|&x| Real(x)));
            record.extend([0]);
        });
        let [axis, first] = [surface.axis(), first]
            .map(|way| self.add(123, DEFINITION, |record| record.extend(way.iter().map(|&x| Real(x)))));
        let radius = Real(surface.radius());
        let (kind, shape) = match surface.kind() {
            Kind::Plane => (190, vec![axis.to_string()]),
            Kind::Cylinder => (192, vec![axis.to_string(), radius.to_string()]),
            Kind::Cone => {
                (194, vec![axis.to_string(), radius.to_string(), Real(surface.half_angle().to_degrees()).to_string()])
            }
            Kind::Sphere => (196, vec![radius.to_string(), axis.to_string()]),
            Kind::Torus => (198, vec![axis.to_string(), Real(surface.ring_radius()).to_string(), radius.to_string()]),
        };
        self.add_entry(Entry::part(kind, PARAMETERIZED), |record| {
            record.extend([origin]);
            record.extend(shape);
            record.extend([first]);
        })
    }

    /// Entity 198 cannot cross its axis, so such a torus is an arc turned about a line (120).
    fn spindle(&mut self, torus: &Primitive, out: Vector3<f64>, pole: f64) -> usize {
        let up = torus.axis();
        let axis = self.line([torus.origin(), torus.origin() + up * torus.radius()]);
        // The turn is the second parameter of entity 120, so the arc runs downwards to keep the normal.
        let (sin, cos) = pole.sin_cos();
        let frame = [out * cos + up * sin, out * sin - up * cos];
        let profile = self.arc(&(torus.origin() + out * torus.ring_radius()), frame, torus.radius(), 2.0 * pole);
        self.add(120, DEPENDENT, |record| {
            record.extend([axis, profile]);
            record.extend([0.0, TAU].map(Real));
        })
    }

    fn line(&mut self, ends: [Point3<f64>; 2]) -> usize {
        self.add(110, DEPENDENT, |record| record.extend(ends.iter().flat_map(|end| end.iter()).map(|&x| Real(x))))
    }

    /// From the first of two unit vectors towards the second. An angle of 0 is a whole turn.
    fn arc(&mut self, centre: &Point3<f64>, frame: [Vector3<f64>; 2], radius: f64, angle: f64) -> usize {
        let matrix = self.matrix(centre, frame);
        self.add_entry(Entry { matrix, ..Entry::part(100, 0) }, |record| {
            record.extend([0.0, 0.0, 0.0, radius, 0.0, radius * angle.cos(), radius * angle.sin()].map(Real));
        })
    }

    /// The motion (124) that takes the x and y axes to these.
    fn matrix(&mut self, origin: &Point3<f64>, [x, y]: [Vector3<f64>; 2]) -> usize {
        let columns = [x, y, x.cross(&y), origin.coords];
        self.add(124, INDEPENDENT, |record| record.extend((0..3).flat_map(|row| columns.map(|it| Real(it[row])))))
    }
}
