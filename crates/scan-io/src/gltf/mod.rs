//! glTF 2.0 and its container GLB: the triangles and points of one scene, in metres.

mod buffers;
mod document;
mod meshes;

use std::path::Path;

use nalgebra::Matrix4;

use crate::builder::Builder;
use crate::error::Fault;
use crate::input::Input;
use crate::scene::{self, Part};
use crate::{Warning, limits, stream, units};
use buffers::Buffers;
use document::{Document, Instancing, item, matrix_of};

/// Where the header of a GLB file has its version and its length, and where it ends.
const VERSION: u64 = 4;
const LENGTH: u64 = 8;
const HEADER_BYTES: u64 = 12;

/// `path` is `None` for a stream, which has no folder for its buffers.
pub(crate) fn read(mut input: Input, is_binary: bool, path: Option<&Path>) -> Result<Builder, Fault> {
    if !is_binary {
        let text = stream::decoded(input.into_bytes()?);
        return read_scene(&Document::parse(&text)?, None, path);
    }
    let length = input.integer_at(LENGTH, 4)?.max(HEADER_BYTES);
    limits::check_fits("bytes", length, 1, input.size)?;
    document::check_version(&input.integer_at(VERSION, 4)?.to_string())?;
    let bytes = input.into_bytes()?;
    let damaged = |error: gltf::Error| Fault::malformed(format!("the GLB container is damaged: {error}"));
    if length == HEADER_BYTES {
        return Err(Fault::malformed("the GLB container has no chunks"));
    }
    let container = gltf::Glb::from_slice(&bytes[..length as usize]).map_err(damaged)?;
    // Some writers pad with zeros, not spaces.
    let document = Document::parse(stream::trim(&container.json)).map_err(|fault| Fault { line: None, ..fault })?;
    read_scene(&document, container.bin.as_deref(), path)
}

fn read_scene(document: &Document, chunk: Option<&[u8]>, path: Option<&Path>) -> Result<Builder, Fault> {
    let buffers = Buffers::load(document, chunk, path)?;
    let parts = parts(document, &buffers)?;
    let load = |mesh: usize| meshes::load(&document.meshes[mesh], &buffers);
    let mut builder = scene::flatten(&parts, parts.len() - 1, buffers.stored_bytes(), load)?;
    let lines = document.meshes.iter().map(meshes::count_lines).sum();
    builder.warnings.extend((lines > 0).then_some(Warning::NoSurface(lines)));
    builder.metres_per_unit = Some(units::METRE);
    Ok(builder)
}

/// The meshes, then the nodes, and last the scene.
fn parts(document: &Document, buffers: &Buffers) -> Result<Vec<Part>, Fault> {
    let first_node = document.meshes.len();
    limits::check("instances", (first_node + document.nodes.len()) as u64, limits::INSTANCES)?;
    let placed = |&node: &usize| Ok((first_node + node, item(&document.nodes, node, "node")?.matrix()));
    let mut parts = Vec::new();
    for mesh in &document.meshes {
        parts.push(Part { size: meshes::size(mesh, document)?, children: Vec::new() });
    }
    let mut instance_count = 0;
    for node in &document.nodes {
        let mut children = Vec::new();
        if let Some(mesh) = node.mesh {
            item(&document.meshes, mesh, "mesh")?;
            let matrices = match &node.extensions.instancing {
                Some(instancing) => instances(instancing, buffers, &mut instance_count)?,
                None => vec![Matrix4::identity()],
            };
            children.extend(matrices.into_iter().map(|matrix| (mesh, matrix)));
        }
        children.extend(node.children.iter().map(placed).collect::<Result<Vec<_>, Fault>>()?);
        parts.push(Part { size: 0, children });
    }
    let children = if document.nodes.is_empty() {
        (0..first_node).map(|mesh| (mesh, Matrix4::identity())).collect()
    } else {
        document.roots()?.iter().map(placed).collect::<Result<_, Fault>>()?
    };
    parts.push(Part { size: 0, children });
    Ok(parts)
}

/// The matrices of `EXT_mesh_gpu_instancing`, which are added to `total`.
fn instances(instancing: &Instancing, buffers: &Buffers, total: &mut u64) -> Result<Vec<Matrix4<f64>>, Fault> {
    let accessor = |name: &str| instancing.attributes.get(name).copied();
    let mut count = 0;
    for &index in instancing.attributes.values() {
        count = count.max(item(&buffers.document.accessors, index, "accessor")?.count.0);
    }
    *total = total.saturating_add(count);
    limits::check("instances", *total, limits::INSTANCES)?;
    let shifts = accessor("TRANSLATION").map(|index| buffers.values::<3>(index)).transpose()?.unwrap_or_default();
    let turns = accessor("ROTATION").map(|index| buffers.values::<4>(index)).transpose()?.unwrap_or_default();
    let scales = accessor("SCALE").map(|index| buffers.values::<3>(index)).transpose()?.unwrap_or_default();
    let matrix = |k: usize| matrix_of(shifts.get(k).copied(), turns.get(k).copied(), scales.get(k).copied());
    Ok((0..count as usize).map(matrix).collect())
}
