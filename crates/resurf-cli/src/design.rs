//! A rebuilt part's faces and relations, as lines and fields of the summary.

use std::collections::BTreeMap;

use resurf::analytic::{Kind, Primitive};
use resurf::part_rebuild::Source;
use resurf::primitive_fit::Relation;
use resurf::spline_brep::{Face, Model};
use resurf::{Design, DesignedFace, Point2, Vector3};
use serde_json::{Value, json};

use crate::summary::{Summary, place, rounded};

/// The types of face in the order that they are listed in. `None` is free-form.
pub const TYPES: [Option<Kind>; 6] =
    [Some(Kind::Plane), Some(Kind::Cylinder), Some(Kind::Cone), Some(Kind::Sphere), Some(Kind::Torus), None];

/// One figure that places or sizes a face.
pub enum Dimension {
    Length(f64),
    Degrees(f64),
    Position(Vector3<f64>),
    Direction(Vector3<f64>),
}

pub fn type_of(face: &DesignedFace) -> Option<Kind> {
    face.primitive.map(|surface| surface.kind())
}

pub fn type_name(kind: Option<Kind>) -> String {
    kind.map_or("free-form".into(), |kind| kind.to_string())
}

/// With the names that the JSON summary gives them. A plane's normal points out of the material.
pub fn dimensions(surface: &Primitive, face: &Face) -> Vec<(&'static str, Dimension)> {
    // An origin that is free to slide is put on the face: in the middle of a plane, or where a cylinder or cone starts.
    let [u, v] = [face.surface().u_knots(), face.surface().v_knots()].map(|knots| knots.domain());
    let along = if surface.kind() == Kind::Plane { v[0].midpoint(v[1]) } else { v[0] };
    let surface = surface.centred_on(&face.point_at(Point2::new(u[0].midpoint(u[1]), along)));
    let origin = || Dimension::Position(surface.origin().coords);
    let axis = ("axis", Dimension::Direction(surface.axis()));
    let radius = ("radius", Dimension::Length(surface.radius()));
    match surface.kind() {
        Kind::Plane => {
            let normal = if face.is_reversed() { -surface.axis() } else { surface.axis() };
            vec![("normal", Dimension::Direction(normal)), ("origin", origin())]
        }
        Kind::Cylinder => vec![radius, axis, ("origin", origin())],
        Kind::Cone => {
            let angle = ("half_angle", Dimension::Degrees(surface.half_angle().to_degrees()));
            vec![angle, radius, axis, ("origin", origin())]
        }
        Kind::Sphere => vec![radius, ("origin", origin())],
        Kind::Torus => {
            vec![radius, ("ring_radius", Dimension::Length(surface.ring_radius())), axis, ("origin", origin())]
        }
    }
}

/// Such as `9 faces: 6 planes, 2 cylinders, 1 free-form`.
pub fn faces_by_type(design: &Design) -> String {
    let in_words = |kind: Option<Kind>| match (design.count(kind), kind) {
        (0, _) => None,
        (count, None) => Some(format!("{count} free-form")),
        (count @ 2.., Some(Kind::Torus)) => Some(format!("{count} tori")),
        (count, Some(kind)) => Some(counted(count, &kind.to_string())),
    };
    let types: Vec<_> = TYPES.into_iter().filter_map(in_words).collect();
    format!("{}: {}", counted(design.faces.len(), "face"), types.join(", "))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Summary {
    pub fn add_design(&mut self, design: &Design, model: &Model) {
        let solids = model.solids().len();
        let voids = model.solids().iter().map(|solid| solid.voids.len()).sum();
        let open_shells = model.shells().iter().filter(|shell| !shell.closed).count();
        let bodies = [(solids, "solid"), (voids, "void"), (open_shells, "open shell")];
        let bodies: Vec<_> = bodies.iter().filter(|it| it.0 > 0).map(|&(count, noun)| counted(count, noun)).collect();
        self.line("bodies", bodies.join(", "));
        if !design.relations.is_empty() {
            self.line("relations", relations_by_kind(&design.relations));
        }
        if let Some(motion) = design.alignment {
            let turn = rounded(motion.rotation.angle().to_degrees());
            let axis = place(&motion.rotation.axis().map_or_else(Vector3::z, |axis| *axis).into());
            let shift = place(&motion.translation.vector.into());
            self.line("aligned", format_args!("turned by {turn}° about ({axis}), then moved by ({shift})"));
        }
        let rows = design.alignment.map(|motion| <[[f64; 4]; 4]>::from(motion.to_homogeneous().transpose()));
        let source = design.source.map(|source| if source == Source::Export { "export" } else { "scan" });
        let fields = json!({
            "source": source,
            "alignment": rows,
            "solids": solids,
            "voids": voids,
            "open_shells": open_shells,
            "face_types": TYPES.iter().map(|&kind| (key(type_name(kind)), design.count(kind))).collect::<Value>(),
            "faces": design.faces.iter().zip(model.faces()).map(face_fields).collect::<Value>(),
            "relations": design.relations.iter().map(relation_fields).collect::<Value>(),
        });
        self.field("part", fields);
    }
}

fn relations_by_kind(relations: &[Relation]) -> String {
    let mut counts = BTreeMap::new();
    relations.iter().for_each(|relation| *counts.entry(relation.kind).or_insert(0) += 1);
    counts.iter().map(|(kind, count)| format!("{count} {kind}")).collect::<Vec<_>>().join(", ")
}

fn face_fields((designed, face): (&DesignedFace, &Face)) -> Value {
    let mut fields = json!({
        "type": key(type_name(type_of(designed))),
        "deviation": { "points": designed.points, "rms": designed.rms, "max": designed.max },
    });
    let Some(surface) = &designed.primitive else {
        fields["net"] = json!(face.surface().net_size());
        return fields;
    };
    if surface.kind() != Kind::Plane {
        fields["hollow"] = designed.is_hollow.into();
    }
    for (name, dimension) in dimensions(surface, face) {
        fields[name] = match dimension {
            Dimension::Length(value) | Dimension::Degrees(value) => value.into(),
            Dimension::Position(vector) | Dimension::Direction(vector) => vector.as_slice().into(),
        };
    }
    fields
}

fn relation_fields(relation: &Relation) -> Value {
    json!({ "type": key(relation.kind.to_string()), "faces": relation.between })
}

fn key(words: String) -> String {
    words.replace([' ', '-'], "_")
}
