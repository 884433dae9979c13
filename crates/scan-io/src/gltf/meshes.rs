//! The points and triangles of a glTF mesh. Primitives that use the same positions share their points.

use std::collections::{BTreeMap, BTreeSet};

use gltf::json::Mesh;
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use nalgebra::{Point3, Vector3};

use super::buffers::Buffers;
use super::document::{Document, item};
use crate::builder::{Builder, strip, vertex_index};
use crate::error::Fault;
use crate::limits;

/// The accessors of a primitive's positions and normals.
type Vertices = (usize, Option<usize>);

fn is_line(primitive: &Primitive) -> bool {
    matches!(primitive.mode, Valid(Mode::Lines | Mode::LineLoop | Mode::LineStrip))
}

pub(super) fn count_lines(mesh: &Mesh) -> usize {
    mesh.primitives.iter().filter(|primitive| is_line(primitive)).count()
}

/// The primitives that are read.
fn primitives(mesh: &Mesh) -> impl Iterator<Item = (&Primitive, Vertices)> {
    mesh.primitives.iter().filter(|primitive| !is_line(primitive)).filter_map(|primitive| {
        let accessor = |semantic| primitive.attributes.get(&Valid(semantic)).map(|index| index.value());
        Some((primitive, (accessor(Semantic::Positions)?, accessor(Semantic::Normals))))
    })
}

/// How many points and triangles [`load`] gives, found from the counts alone.
pub(super) fn size(mesh: &Mesh, document: &Document) -> Result<u64, Fault> {
    let count = |index: usize| item(&document.accessors, index, "accessor").map(|accessor| accessor.count.0);
    let mut seen = BTreeSet::new();
    let mut size = 0_u64;
    for (primitive, vertices @ (positions, normals)) in primitives(mesh) {
        let points = count(positions)?;
        if normals.map_or(Ok(points), count)? != points {
            return Err(Fault::malformed("a mesh does not have one normal for each point"));
        }
        let corners = primitive.indices.map_or(Ok(points), |indices| count(indices.value()))?;
        let drawn = match primitive.mode {
            Valid(Mode::Triangles) => corners / 3,
            Valid(Mode::Points) if primitive.indices.is_none() => 0,
            _ => corners,
        };
        size = size.saturating_add(drawn).saturating_add(if seen.insert(vertices) { points } else { 0 });
    }
    Ok(size)
}

pub(super) fn load(mesh: &Mesh, buffers: &Buffers) -> Result<Builder, Fault> {
    let mut builder = Builder::default();
    let mut loaded = BTreeMap::new();
    for (primitive, vertices) in primitives(mesh) {
        let (first, count) = match loaded.get(&vertices) {
            Some(&range) => range,
            None => add_vertices(vertices, buffers, &mut builder)?,
        };
        loaded.insert(vertices, (first, count));
        if matches!(primitive.mode, Valid(Mode::Points)) {
            continue;
        }
        let corners: Vec<u32> = match primitive.indices {
            Some(indices) => {
                let corner = |[index]: [f64; 1]| Ok(first + vertex_index(index as i64, count.into())?);
                buffers.values(indices.value())?.into_iter().map(corner).collect::<Result<_, Fault>>()?
            }
            None => (first..first + count).collect(),
        };
        match primitive.mode {
            Valid(Mode::Triangles) => corners.chunks(3).try_for_each(|triangle| builder.add_face(triangle))?,
            Valid(Mode::TriangleStrip) => builder.triangles.extend(strip(&corners)),
            Valid(Mode::TriangleFan) => {
                builder.triangles.extend(corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]]));
            }
            _ => return Err(Fault::malformed("a mesh has an unknown `mode`")),
        }
    }
    Ok(builder)
}

/// Returns the number of the first, and how many there are.
fn add_vertices((positions, normals): Vertices, buffers: &Buffers, builder: &mut Builder) -> Result<(u32, u32), Fault> {
    let first = builder.points.len();
    builder.points.extend(buffers.values::<3>(positions)?.into_iter().map(Point3::from));
    limits::check("points", builder.points.len() as u64, limits::POINTS)?;
    let normals = normals.map(|normals| buffers.values::<3>(normals)).transpose()?;
    builder.add_normals(first, normals.unwrap_or_default().into_iter().map(Vector3::from));
    Ok((first as u32, (builder.points.len() - first) as u32))
}
