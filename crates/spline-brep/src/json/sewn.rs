//! Version 2: faces of any kind that share edges. Only a model that needs it is written so.

use analytic::{Kind, Primitive};
use bspline_core::{Curve, KnotVector, Surface};
use nalgebra::Point3;
use serde::{Deserialize, Serialize};

use crate::builder::draft::{Draft, Passage};
use crate::{Builder, Edge, EdgeCurve, Error, Geometry, Model};

type Triple = [f64; 3];

#[derive(Serialize, Deserialize)]
pub(super) struct SewnRecord {
    format: String,
    version: u64,
    name: String,
    unit: String,
    vertices: Vec<Triple>,
    edges: Vec<EdgeRecord>,
    faces: Vec<FaceRecord>,
}

#[derive(Serialize, Deserialize)]
struct EdgeRecord {
    curve: CurveRecord,
    range: [f64; 2],
    ends: [usize; 2],
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum CurveRecord {
    Line { origin: Triple, direction: Triple },
    Circle { centre: Triple, axis: Triple, radius: f64 },
    Ellipse { centre: Triple, major: Triple, minor: Triple },
    Spline(SplineRecord<Triple>),
}

#[derive(Serialize, Deserialize)]
struct SplineRecord<P> {
    degree: usize,
    knots: Vec<f64>,
    control_points: Vec<P>,
}

#[derive(Serialize, Deserialize)]
struct FaceRecord {
    surface: SurfaceRecord,
    reversed: bool,
    loops: Vec<Vec<UseRecord>>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SurfaceRecord {
    Plane { origin: Triple, normal: Triple },
    Sphere { centre: Triple, axis: Triple, radius: f64 },
    Cylinder { origin: Triple, axis: Triple, radius: f64 },
    Cone { origin: Triple, axis: Triple, radius: f64, half_angle: f64 },
    Torus { centre: Triple, axis: Triple, ring_radius: f64, radius: f64 },
    Spline { degrees: [usize; 2], knots: [Vec<f64>; 2], control_points: Vec<Triple> },
}

#[derive(Serialize, Deserialize)]
struct UseRecord {
    edge: usize,
    forwards: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    trim: Option<SplineRecord<[f64; 2]>>,
}

impl SewnRecord {
    pub fn of(model: &Model, format: &str, version: u64) -> Result<Self, Error> {
        let mut parts = Builder::default();
        parts.append(model, true)?;
        let edge = |edge: &Edge| EdgeRecord { curve: CurveRecord::of(&edge.curve), range: edge.range, ends: edge.ends };
        Ok(Self {
            format: format.into(),
            version,
            name: model.name().into(),
            unit: model.unit().to_string(),
            vertices: parts.vertices.iter().map(|&vertex| vertex.into()).collect(),
            edges: parts.edges.iter().map(edge).collect(),
            faces: parts.faces.iter().map(FaceRecord::of).collect(),
        })
    }

    pub fn build(self) -> Result<Model, Error> {
        let edge = |EdgeRecord { curve, range, ends }| match curve.build()? {
            EdgeCurve::Spline(curve) => Ok(Edge::of_spline(curve, ends)),
            curve => Ok(Edge { curve, range, ends }),
        };
        let mut parts = Builder::default();
        parts.vertices = self.vertices.into_iter().map(Point3::from).collect();
        parts.edges = self.edges.into_iter().map(edge).collect::<Result<_, Error>>()?;
        parts.faces = self.faces.into_iter().map(FaceRecord::build).collect::<Result<_, _>>()?;
        Ok(parts.sewn_again()?.with_name(self.name).with_unit(self.unit.parse()?))
    }
}

impl<P> SplineRecord<P> {
    fn of(curve: &Curve, record: impl Fn(&Point3<f64>) -> P) -> Self {
        let control_points = curve.control_points().iter().map(record).collect();
        Self { degree: curve.knots().degree(), knots: curve.knots().knots().to_vec(), control_points }
    }

    fn build(self, point: impl Fn(P) -> Point3<f64>) -> Result<Curve, Error> {
        Ok(Curve::new(KnotVector::new(self.degree, self.knots)?, self.control_points.into_iter().map(point).collect())?)
    }
}

impl CurveRecord {
    fn of(curve: &EdgeCurve) -> Self {
        match *curve {
            EdgeCurve::Line { origin, direction } => Self::Line { origin: origin.into(), direction: direction.into() },
            EdgeCurve::Circle { centre, axis, radius } => {
                Self::Circle { centre: centre.into(), axis: axis.into(), radius }
            }
            EdgeCurve::Ellipse { centre, major, minor } => {
                Self::Ellipse { centre: centre.into(), major: major.into(), minor: minor.into() }
            }
            EdgeCurve::Spline(ref curve) => Self::Spline(SplineRecord::of(curve, |&point| point.into())),
        }
    }

    fn build(self) -> Result<EdgeCurve, Error> {
        Ok(match self {
            Self::Line { origin, direction } => EdgeCurve::Line { origin: origin.into(), direction: direction.into() },
            Self::Circle { centre, axis, radius } => {
                EdgeCurve::Circle { centre: centre.into(), axis: axis.into(), radius }
            }
            Self::Ellipse { centre, major, minor } => {
                EdgeCurve::Ellipse { centre: centre.into(), major: major.into(), minor: minor.into() }
            }
            Self::Spline(record) => EdgeCurve::Spline(record.build(Point3::from)?),
        })
    }
}

impl FaceRecord {
    fn of(draft: &Draft) -> Self {
        let used = |passage: &Passage| UseRecord {
            edge: passage.edge,
            forwards: passage.forwards,
            trim: passage.trim.as_ref().map(|trim| SplineRecord::of(trim, |point| [point.x, point.y])),
        };
        let loops = draft.loops.iter().map(|passages| passages.iter().map(used).collect()).collect();
        Self { surface: SurfaceRecord::of(&draft.geometry), reversed: draft.reversed, loops }
    }

    fn build(self) -> Result<Draft, Error> {
        let passage = |UseRecord { edge, forwards, trim }| {
            let trim = trim.map(|trim| trim.build(|[u, v]| Point3::new(u, v, 0.0))).transpose()?;
            Ok(Passage { edge, forwards, trim })
        };
        let loops = self.loops.into_iter().map(|uses| uses.into_iter().map(passage).collect());
        Ok(Draft {
            geometry: self.surface.build()?,
            reversed: self.reversed,
            loops: loops.collect::<Result<_, Error>>()?,
        })
    }
}

impl SurfaceRecord {
    fn of(geometry: &Geometry) -> Self {
        let surface = match geometry {
            Geometry::Analytic(surface) => surface,
            Geometry::Spline(surface) => {
                let knots = [surface.u_knots(), surface.v_knots()];
                return Self::Spline {
                    degrees: knots.map(KnotVector::degree),
                    knots: knots.map(|knots| knots.knots().to_vec()),
                    control_points: surface.control_points().iter().map(|&point| point.into()).collect(),
                };
            }
        };
        let origin = surface.origin().into();
        let axis = surface.axis().into();
        let radius = surface.radius();
        match surface.kind() {
            Kind::Plane => Self::Plane { origin, normal: axis },
            Kind::Sphere => Self::Sphere { centre: origin, axis, radius },
            Kind::Cylinder => Self::Cylinder { origin, axis, radius },
            Kind::Cone => Self::Cone { origin, axis, radius, half_angle: surface.half_angle() },
            Kind::Torus => Self::Torus { centre: origin, axis, ring_radius: surface.ring_radius(), radius },
        }
    }

    fn build(self) -> Result<Geometry, Error> {
        Ok(Geometry::Analytic(match self {
            Self::Plane { origin, normal } => Primitive::plane(origin.into(), normal.into()),
            Self::Sphere { centre, axis, radius } => {
                Primitive::sphere(centre.into(), radius).placed(centre.into(), axis.into())
            }
            Self::Cylinder { origin, axis, radius } => Primitive::cylinder(origin.into(), axis.into(), radius),
            Self::Cone { origin, axis, radius, half_angle } => {
                Primitive::cone(origin.into(), axis.into(), radius, half_angle)
            }
            Self::Torus { centre, axis, ring_radius, radius } => {
                Primitive::torus(centre.into(), axis.into(), ring_radius, radius)
            }
            Self::Spline { degrees: [p, q], knots: [u, v], control_points } => {
                let points = control_points.into_iter().map(Point3::from).collect();
                return Ok(Geometry::Spline(Surface::new(KnotVector::new(p, u)?, KnotVector::new(q, v)?, points)?));
            }
        }))
    }
}
