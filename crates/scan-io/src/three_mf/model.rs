//! One model part of a 3MF file.

use nalgebra::Matrix4;

use super::UNITS;
use crate::builder::{Builder, vertex_index};
use crate::error::{Fault, quoted};
use crate::limits;
use crate::words::Words;
use crate::xml::{self, Item, Tag};

/// The length of `<vertex x="0" y="0" z="0"/>`. A triangle is longer.
pub(super) const LEAST_BYTES: u64 = 27;
/// The extensions that are read or leave the meshes as they are, by a piece of their namespaces.
const READABLE: [&str; 5] = ["/core/", "/production/", "/material/", "/slice/", "/trianglesets/"];

#[derive(Default)]
pub(super) struct Model {
    pub unit: Option<f64>,
    pub objects: Vec<Object>,
    pub build: Vec<Reference>,
    /// The objects, components and items of this part and those before it.
    pub entries: u64,
    /// Whether the resource being read is an object. A stack of slices has vertices too.
    is_in_object: bool,
}

pub(super) struct Object {
    pub id: u64,
    /// Whether it is not to be made, as a slicer's modifier is.
    pub is_helper: bool,
    pub mesh: Builder,
    pub components: Vec<Reference>,
}

/// A component, or an item of the build.
pub(super) struct Reference {
    /// The part that the object is in, if it is another.
    pub path: Option<String>,
    pub id: u64,
    pub matrix: Matrix4<f64>,
}

impl Model {
    /// `earlier_entries` are the [`Self::entries`] of the parts that were read before.
    pub fn parse(text: &str, earlier_entries: u64) -> Result<Self, Fault> {
        let mut model = Self { entries: earlier_entries, ..Self::default() };
        xml::walk(text, |parent, item| if let Item::Tag(tag) = item { model.add(parent, &tag) } else { Ok(()) })?;
        Ok(model)
    }

    fn add(&mut self, parent: &str, tag: &Tag) -> Result<(), Fault> {
        if parent == "resources" {
            self.is_in_object = tag.name() == "object";
        }
        if matches!(parent, "resources" | "components" | "build") {
            self.entries += 1;
            limits::check("instances", self.entries, limits::INSTANCES)?;
        }
        match (parent, tag.name(), self.objects.last_mut()) {
            ("vertices", "vertex", Some(object)) if self.is_in_object => {
                object.mesh.add_point([tag.number("x")?, tag.number("y")?, tag.number("z")?])?;
            }
            ("triangles", "triangle", Some(object)) => {
                let corner = |name| vertex_index(tag.number(name)?, object.mesh.points.len() as u64);
                let corners = [corner("v1")?, corner("v2")?, corner("v3")?];
                object.mesh.add_face(&corners)?;
            }
            ("components", "component", Some(object)) => object.components.push(Reference::of(tag)?),
            ("build", "item", _) => self.build.push(Reference::of(tag)?),
            ("resources", "object", _) => self.objects.push(Object {
                id: tag.number("id")?,
                is_helper: tag.get("type")?.is_some_and(|kind| kind == "other"),
                mesh: Builder::default(),
                components: Vec::new(),
            }),
            ("", "model", _) => {
                check_extensions(tag)?;
                self.unit = tag.get("unit")?.map(|name| unit(&name)).transpose()?;
            }
            _ => {}
        }
        Ok(())
    }
}

impl Reference {
    fn of(tag: &Tag) -> Result<Self, Fault> {
        let mut matrix = Matrix4::identity();
        if let Some(text) = tag.get("transform")?.filter(|text| !text.trim().is_empty()) {
            let mut words = Words(text.as_bytes());
            let values: Vec<f64> = std::iter::from_fn(|| words.number().ok()).collect();
            if values.len() != 12 || !values.iter().all(|value| value.is_finite()) {
                return Err(Fault::malformed(format!("the transform {} is not 12 numbers", quoted(text.as_bytes()))));
            }
            // The file's matrix multiplies row vectors, so its rows are the columns here.
            matrix.fixed_view_mut::<3, 4>(0, 0).copy_from_slice(&values);
        }
        Ok(Self { path: tag.get("path")?.map(Into::into), id: tag.number("objectid")?, matrix })
    }
}

fn unit(name: &str) -> Result<f64, Fault> {
    let known = UNITS.iter().find(|(own, _)| own.eq_ignore_ascii_case(name.trim()));
    known.map(|unit| unit.1).ok_or_else(|| Fault::malformed(format!("{} is no 3MF unit", quoted(name.as_bytes()))))
}

fn check_extensions(model: &Tag) -> Result<(), Fault> {
    for prefix in model.get("requiredextensions")?.unwrap_or_default().split_whitespace() {
        let namespace = model.get(prefix)?.unwrap_or(prefix.into());
        if !READABLE.iter().any(|piece| namespace.contains(piece)) {
            let name = namespace.rsplit('/').find(|step| step.starts_with(char::is_alphabetic)).unwrap_or(prefix);
            let name = quoted(name.as_bytes());
            return Err(Fault::malformed(format!("the model needs the extension {name}; export it as a plain mesh")));
        }
    }
    Ok(())
}
