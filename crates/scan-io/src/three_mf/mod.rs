//! 3MF: the items of its build, with their components from any part of the archive.

mod archive;
mod model;

use std::collections::BTreeMap;

use nalgebra::Matrix4;

use crate::builder::Builder;
use crate::error::Fault;
use crate::input::Input;
use crate::scene::{self, Part};
use crate::{Warning, units};
use archive::{Archive, part_name};
use model::{Model, Reference};

/// The names of the units, and their lengths.
pub(crate) const UNITS: [(&str, f64); 6] = [
    ("micron", units::MICROMETRE),
    ("millimeter", units::MILLIMETRE),
    ("centimeter", units::CENTIMETRE),
    ("meter", units::METRE),
    ("inch", units::INCH),
    ("foot", units::FOOT),
];

pub(crate) fn read(input: Input) -> Result<Builder, Fault> {
    let mut archive = Archive::open(input)?;
    let root = archive.root()?;
    let mut models = read_models(&mut archive, &root)?;
    let unit = models[&root].unit.unwrap_or(units::MILLIMETRE);
    let (parts, helpers) = parts(&models, &root, unit)?;
    let objects = models.values_mut().flat_map(|model| &mut model.objects);
    let mut meshes: Vec<_> = objects.map(|object| &mut object.mesh).collect();
    let load = |part: usize| Ok(std::mem::take(meshes[part]));
    let mut builder = scene::flatten(&parts, parts.len() - 1, archive.unpacked_bytes / model::LEAST_BYTES, load)?;
    builder.warnings.extend((helpers > 0).then_some(Warning::NoSurface(helpers)));
    builder.metres_per_unit = Some(unit);
    Ok(builder)
}

/// The root and the parts of the archive that it leads to, by their names.
fn read_models(archive: &mut Archive, root: &str) -> Result<BTreeMap<String, Model>, Fault> {
    let mut models = BTreeMap::new();
    let mut entries = 0;
    let mut pending = vec![root.to_owned()];
    while let Some(name) = pending.pop() {
        if models.contains_key(&name) {
            continue;
        }
        let mut model = archive.parse(&name, |text| Model::parse(text, entries))?;
        entries = model.entries;
        if name != root {
            model.build.clear();
        }
        let components = model.objects.iter().flat_map(|object| &object.components);
        pending.extend(components.chain(&model.build).filter_map(|it| it.path.as_deref()).map(part_name));
        models.insert(name, model);
    }
    Ok(models)
}

/// A part for each object and last for the build, and how many objects are left out as a slicer's helpers.
fn parts(models: &BTreeMap<String, Model>, root: &str, root_unit: f64) -> Result<(Vec<Part>, usize), Fault> {
    let objects = || models.iter().flat_map(|(name, model)| model.objects.iter().map(move |it| (name.as_str(), it)));
    let places: BTreeMap<_, _> = objects().enumerate().map(|(place, (name, it))| ((name, it.id), place)).collect();
    let unit_of = |name: &str| models[name].unit.unwrap_or(root_unit);
    let resolve = |from: &str, references: &[Reference]| {
        let child = |reference: &Reference| {
            let name = reference.path.as_deref().map_or_else(|| from.to_owned(), part_name);
            let id = reference.id;
            let missing = || Fault::malformed(format!("the model uses object {id}, which its part does not have"));
            let place = *places.get(&(name.as_str(), id)).ok_or_else(missing)?;
            Ok((place, reference.matrix * Matrix4::new_scaling(unit_of(&name) / unit_of(from))))
        };
        references.iter().map(child).collect::<Result<Vec<_>, Fault>>()
    };
    let mut parts = Vec::new();
    let mut helpers = 0;
    for (name, object) in objects() {
        let size = (object.mesh.points.len() + object.mesh.triangles.len()) as u64;
        helpers += usize::from(object.is_helper && size > 0);
        let children = resolve(name, &object.components)?;
        parts.push(Part { size: if object.is_helper { 0 } else { size }, children });
    }
    if models[root].build.is_empty() {
        return Err(Fault::malformed("the model's build has no items; a sliced file may hold only G-code"));
    }
    parts.push(Part { size: 0, children: resolve(root, &models[root].build)? });
    Ok((parts, helpers))
}
