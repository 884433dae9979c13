//! Writes GLB.

use std::io::{self, Write};

use bspline_core::Bounds;
use nalgebra::{Point3, Vector3};
use serde_json::{Value, json};

use super::{Export, invalid, singles};

/// OpenGL's numbers for types, kinds of buffer and primitives.
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;
const POINTS: u32 = 0;
const TRIANGLES: u32 = 4;
/// glTF asks for normals of unit length to within this.
const NORMAL_SLACK: f64 = 5e-4;
/// More than the headers and the JSON take.
const OVERHEAD_BYTES: usize = 1 << 12;

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    /// Returns the accessor's number.
    fn add(&mut self, mut accessor: Value, target: u32, values: impl Iterator<Item = [u8; 4]>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(values.flatten());
        accessor["bufferView"] = self.views.len().into();
        let length = self.bytes.len() - start;
        self.views.push(json!({ "buffer": 0, "byteOffset": start, "byteLength": length, "target": target }));
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }
}

impl Export<'_> {
    /// Writes binary glTF: the triangles or else the points, and their normals if all have unit length.
    ///
    /// glTF is in metres and single precision, so the mesh's node scales it by [its unit](Self::metres_per_unit), and
    /// carries its position if that is far from the origin.
    ///
    /// # Errors
    ///
    /// If the lists do not match, there are no points, one is not finite, the file would exceed 4 GiB, or `out` fails.
    pub fn write_glb(&self, out: impl Write) -> io::Result<()> {
        let mut out = self.checked(out)?;
        let centre = if self.fits_single_precision() { Point3::origin() } else { Bounds::of(self.points).centre() };
        let offsets = || self.points.iter().map(|point| (point - centre).map(|x| f64::from(x as f32)));
        if self.points.is_empty() || !offsets().all(|offset| offset.sum().is_finite()) {
            return Err(invalid("GLB needs points, and all finite in single precision".into()));
        }
        let Bounds { low, high } = Bounds::of(offsets().map(Point3::from));
        let vectors = json!({ "componentType": FLOAT, "type": "VEC3", "count": self.points.len() });
        let mut positions = vectors.clone();
        positions["min"] = low.coords.as_slice().into();
        positions["max"] = high.coords.as_slice().into();

        let mut buffer = Buffer::default();
        let positions = buffer.add(positions, VERTICES, offsets().flat_map(|offset| singles(&offset)));
        let mut primitive = json!({ "attributes": { "POSITION": positions }, "mode": POINTS });
        let is_unit = |normal: &Vector3<f64>| (normal.norm() - 1.0).abs() < NORMAL_SLACK;
        if let Some(normals) = self.normals.filter(|normals| normals.iter().all(is_unit)) {
            primitive["attributes"]["NORMAL"] = buffer.add(vectors, VERTICES, normals.iter().flat_map(singles)).into();
        }
        if !self.triangles.is_empty() {
            let corners = self.triangles.as_flattened();
            let indices = json!({ "componentType": UNSIGNED_INT, "type": "SCALAR", "count": corners.len() });
            primitive["indices"] = buffer.add(indices, INDICES, corners.iter().map(|it| it.to_le_bytes())).into();
            primitive["mode"] = TRIANGLES.into();
        }
        let unit = self.unit();
        let document = json!({
            "asset": { "version": "2.0", "generator": "resurf" },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0, "scale": [unit, unit, unit], "translation": (centre * unit).coords.as_slice() }],
            "meshes": [{ "primitives": [primitive] }],
            "accessors": buffer.accessors,
            "bufferViews": buffer.views,
            "buffers": [{ "byteLength": buffer.bytes.len() }],
        });
        let too_large = |_| invalid("the mesh is too large for GLB".into());
        let length = u32::try_from(buffer.bytes.len() + OVERHEAD_BYTES).map_err(too_large)?;
        // The writer works out the exact length.
        let header = gltf::binary::Header { magic: *b"glTF", version: 2, length };
        let container =
            gltf::Glb { header, json: document.to_string().into_bytes().into(), bin: Some(buffer.bytes.into()) };
        container.to_writer(&mut out).map_err(|error| match error {
            gltf::Error::Io(error) => error,
            other => io::Error::other(other),
        })?;
        out.flush()
    }
}
