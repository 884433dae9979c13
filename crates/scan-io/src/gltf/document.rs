//! The parts of a glTF document that say where its geometry is.
//!
//! The `gltf` crate's own root is not used: it holds transforms in single precision, which moves a model at map
//! coordinates by decimetres, and it refuses a file for faults of its materials.

use std::collections::BTreeMap;

use gltf::json::{Accessor, Buffer, Mesh, buffer::View};
use nalgebra::{Matrix4, Quaternion, UnitQuaternion, Vector3};
use serde::Deserialize;

use crate::error::{Fault, quoted};
use crate::limits;

/// Required extensions that start so are either read, or change only how a model looks or what is known about it.
const READABLE: [&str; 14] = [
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "MSFT_texture_",
    "KHR_lights_",
    "EXT_lights_",
    "KHR_technique",
    "KHR_animation_",
    "KHR_xmp",
    "EXT_mesh_features",
    "EXT_structural_metadata",
    "CESIUM_primitive_outline",
];

#[derive(Deserialize, Default)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub accessors: Vec<Accessor>,
    pub buffers: Vec<Buffer>,
    pub buffer_views: Vec<View>,
    pub meshes: Vec<Mesh>,
    pub nodes: Vec<Node>,
    pub extensions_used: Vec<String>,
    scene: Option<usize>,
    scenes: Vec<Scene>,
}

/// What decides whether the rest can be read.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Preface {
    asset: Asset,
    #[serde(default)]
    extensions_required: Vec<String>,
}

#[derive(Deserialize)]
struct Asset {
    version: String,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Scene {
    nodes: Vec<usize>,
}

#[derive(Deserialize, Default)]
#[serde(default)]
pub(super) struct Node {
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub extensions: NodeExtensions,
    matrix: Option<[f64; 16]>,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
}

#[derive(Deserialize, Default)]
pub(super) struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Instancing>,
}

#[derive(Deserialize)]
pub(super) struct Instancing {
    pub attributes: BTreeMap<String, usize>,
}

impl Document {
    pub fn parse(json: &[u8]) -> Result<Self, Fault> {
        // Three bytes of JSON can take hundreds in memory.
        limits::check("JSON values", memchr::memchr2_iter(b'{', b',', json).count() as u64, limits::JSON_VALUES)?;
        // Names in a legacy code page do the geometry no harm.
        let json = String::from_utf8_lossy(json);
        let damaged = |error: serde_json::Error| match error.is_eof() {
            true => Fault::cut_short("it ends in the middle of its JSON"),
            false => Fault::malformed(format!("the JSON is not valid glTF: {error}")),
        };
        let preface: Preface = serde_json::from_str(&json).map_err(damaged)?;
        check_version(&preface.asset.version)?;
        let is_readable = |name: &&String| READABLE.iter().any(|start| name.starts_with(start));
        match preface.extensions_required.iter().find(|name| !is_readable(name)) {
            Some(name) => Err(needs_extension(name)),
            None => serde_json::from_str(&json).map_err(damaged),
        }
    }

    /// The nodes of the default scene, or of the first; without scenes, those that are no node's child.
    pub fn roots(&self) -> Result<Vec<usize>, Fault> {
        if !self.scenes.is_empty() {
            return Ok(item(&self.scenes, self.scene.unwrap_or(0), "scene")?.nodes.clone());
        }
        let children: rustc_hash::FxHashSet<_> = self.nodes.iter().flat_map(|node| &node.children).collect();
        Ok((0..self.nodes.len()).filter(|node| !children.contains(node)).collect())
    }
}

impl Node {
    pub fn matrix(&self) -> Matrix4<f64> {
        match &self.matrix {
            Some(columns) => Matrix4::from_column_slice(columns),
            None => matrix_of(self.translation, self.rotation, self.scale),
        }
    }
}

/// Scales, then turns by the quaternion (x, y, z, w), then shifts.
pub(super) fn matrix_of(shift: Option<[f64; 3]>, turn: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> Matrix4<f64> {
    let turn = turn.and_then(|turn| UnitQuaternion::try_new(Quaternion::from(turn), 0.0)).unwrap_or_default();
    let scaled = turn.to_homogeneous().prepend_nonuniform_scaling(&Vector3::from(scale.unwrap_or([1.0; 3])));
    scaled.append_translation(&Vector3::from(shift.unwrap_or_default()))
}

pub(super) fn check_version(version: &str) -> Result<(), Fault> {
    if version.split('.').next() == Some("2") {
        return Ok(());
    }
    Err(Fault::malformed(format!("glTF version {} cannot be read; export glTF 2.0", quoted(version.as_bytes()))))
}

pub(super) fn is_compression(extension: &str) -> bool {
    extension.contains("compression")
}

pub(super) fn needs_extension(name: &str) -> Fault {
    let advice = if is_compression(name) { "mesh compression" } else { "it" };
    let name = quoted(name.as_bytes());
    Fault::malformed(format!("the model needs the extension {name}, which cannot be read; export it without {advice}"))
}

pub(super) fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T, Fault> {
    list.get(index).ok_or_else(|| Fault::malformed(format!("the model uses {what} {index}, but has {}", list.len())))
}
