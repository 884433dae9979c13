use base64::prelude::{BASE64_STANDARD, Engine};
use scan_io::{Export, Point3, Scan, Vector3, Warning, limits};
use serde_json::{Value, json};

use crate::properties::{check_cuts, check_damage};
use crate::{assert_refused, points, read};

const SQUARE: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];

/// The square's corners, each followed by four bytes of something else, and then the indices 0, 1, 2.
fn buffer() -> Vec<u8> {
    let corners = SQUARE.iter().flat_map(|&[x, y, z]| [x, y, z, 99.0]);
    corners.flat_map(|x| (x as f32).to_le_bytes()).chain([0, 1, 2]).collect()
}

/// One triangle, with `changes` in place of the fields of their names.
fn model(changes: Value) -> String {
    let uri = format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(buffer()));
    let mut model = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "byteLength": 67, "uri": uri }],
        "bufferViews": [
            { "buffer": 0, "byteLength": 64, "byteStride": 16 },
            { "buffer": 0, "byteOffset": 64, "byteLength": 3 },
        ],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 4 },
            { "bufferView": 1, "componentType": 5121, "type": "SCALAR", "count": 3 },
        ],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1 }] }],
        "nodes": [{ "mesh": 0 }],
        "scenes": [{ "nodes": [0] }],
    });
    model.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    model.to_string()
}

fn with(changes: Value) -> Scan {
    read("model", model(changes))
}

fn with_modes(modes: &[u32]) -> Scan {
    let primitives = modes.iter().map(|mode| json!({ "attributes": { "POSITION": 0 }, "mode": mode }));
    with(json!({ "meshes": [{ "primitives": Value::from_iter(primitives) }] }))
}

#[test]
fn each_kind_of_primitive_is_read_in_metres() {
    let scan = with(json!({}));
    assert_eq!((scan.points, scan.triangles, scan.metres_per_unit), (points(SQUARE), vec![[0, 1, 2]], Some(1.0)));
    assert_eq!(with_modes(&[5]).triangles, [[0, 1, 2], [2, 1, 3]]);
    assert_eq!(with_modes(&[6]).triangles, [[0, 1, 2], [0, 2, 3]]);
    let cloud = with_modes(&[0, 1]);
    assert_eq!((cloud.points, cloud.triangles, cloud.warnings), (points(SQUARE), vec![], vec![Warning::NoSurface(1)]));
}

#[test]
fn nodes_scale_then_turn_then_shift_inside_their_parents() {
    let parent = json!({ "children": [1], "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5_400_000.125, 0, 0, 1] });
    let child = json!({ "mesh": 0, "scale": [2, 3, 1], "rotation": [0, 0, 1, 1], "translation": [0, 0, 7] });
    let scan = with(json!({ "nodes": [parent, child, { "mesh": 0, "name": "in no scene" }] }));
    assert_eq!(scan.points.len(), 4);
    assert!((scan.points[3] - Point3::new(5_399_997.125, 2.0, 7.0)).norm() < 1e-8);
}

#[test]
fn instances_are_copies_and_a_mirrored_one_still_faces_out() {
    let scan = with(json!({ "nodes": [{ "mesh": 0, "children": [1] }, { "mesh": 0, "scale": [-1, 1, 1] }] }));
    assert_eq!(scan.triangles, [[0, 1, 2], [4, 6, 5]]);
    assert_eq!(scan.points[5], Point3::new(-1.0, 0.0, 0.0));

    let instancing = json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": 0 } } });
    let scan = with(json!({ "nodes": [{ "mesh": 0, "extensions": instancing }] }));
    assert_eq!((scan.triangles.len(), scan.points[15]), (4, Point3::new(2.0, 2.0, 0.0)));
}

#[test]
fn sparse_and_quantized_positions_are_decoded() {
    let positions = |accessor: Value| {
        let meshes = json!([{ "primitives": [{ "attributes": { "POSITION": 0 }, "mode": 0 }] }]);
        model(json!({ "accessors": [accessor], "meshes": meshes }))
    };
    let indices = json!({ "bufferView": 1, "byteOffset": 1, "componentType": 5121 });
    let sparse = json!({ "count": 1, "indices": indices, "values": { "bufferView": 0, "byteOffset": 48 } });
    let zeros = |count: u64| json!({ "componentType": 5126, "type": "VEC3", "count": count, "sparse": sparse });
    assert_eq!(read("a", positions(zeros(2))).points, points([[0.0; 3], [1.0, 1.0, 0.0]]));
    assert_refused("a", positions(zeros(90_000_000)), "has no data");
    let bytes = json!({ "bufferView": 1, "componentType": 5121, "normalized": true, "type": "VEC3", "count": 1 });
    assert_eq!(read("a", positions(bytes)).points, points([[0.0, 1.0 / 255.0, 2.0 / 255.0]]));
}

#[test]
fn compression_is_refused_by_name() {
    for name in ["KHR_draco_mesh_compression", "EXT_meshopt_compression"] {
        assert_refused("a.gltf", model(json!({ "extensionsRequired": [name] })), name);
        assert_refused("a.gltf", model(json!({ "extensionsUsed": [name], "buffers": [{ "byteLength": 9 }] })), name);
    }
    assert_eq!(with(json!({ "extensionsRequired": ["KHR_materials_unlit"] })).triangles.len(), 1);
    assert_refused("a.gltf", model(json!({ "asset": { "version": "1.0" } })), "export glTF 2.0");
}

#[test]
fn a_buffer_must_be_in_the_folder_of_its_model_or_below() {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("model");
    let outside = outer.path().join("outside.bin");
    std::fs::create_dir_all(folder.join("below")).unwrap();
    std::fs::write(folder.join("below/a b.bin"), buffer()).unwrap();
    std::fs::write(&outside, buffer()).unwrap();
    let naming = |uri: &str| model(json!({ "buffers": [{ "byteLength": 67, "uri": uri }] }));
    let open = |uri: &str| {
        std::fs::write(folder.join("a.gltf"), naming(uri)).unwrap();
        scan_io::read(folder.join("a.gltf")).map_err(|error| error.to_string())
    };
    assert_eq!(open("below/a%20b.bin").unwrap().points, points(SQUARE));
    let absolute = outside.to_str().unwrap();
    for uri in ["../outside.bin", "%2e%2e/outside.bin", "..\\outside.bin", absolute, &format!("file://{absolute}")] {
        assert!(open(uri).unwrap_err().contains("own folder"), "{uri}");
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, folder.join("link.bin")).unwrap();
        assert!(open("link.bin").unwrap_err().contains("own folder"));
    }
    assert!(open("absent.bin").unwrap_err().contains("cannot read its buffer `absent.bin`"));
    assert_refused("a.gltf", naming("a.bin"), "use GLB");
}

#[test]
fn cycles_and_excess_are_refused() {
    let chain = |levels: u64, copies: usize| {
        let groups = (1..=levels).map(|next| json!({ "children": vec![next; copies] }));
        model(json!({ "nodes": Value::from_iter(groups.chain([json!({ "mesh": 0 })])) }))
    };
    assert_eq!(read("a", chain(limits::NESTING - 2, 1)).triangles.len(), 1);
    assert_refused("a", chain(limits::NESTING, 1), "levels of nesting");
    assert_refused("a", chain(80, 2), "instances");
    assert_refused("a", model(json!({ "nodes": [{ "children": [0] }] })), "contains itself");
    let empty_nodes = "{},".repeat(limits::JSON_VALUES as usize / 2);
    assert_refused("a.gltf", format!(r#"{{"nodes":[{empty_nodes}{{}}]}}"#), "JSON values");
}

fn glb(points: &[Point3<f64>]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let normals = [Vector3::z(); 4];
    let export = Export::new(points).triangles(&[[0, 1, 2], [2, 1, 3]]).normals(&normals);
    export.metres_per_unit(0.0254).write_glb(&mut bytes).unwrap();
    bytes
}

#[test]
fn a_written_mesh_comes_back_in_metres_wherever_it_lies() {
    for offset in [0.0, 5_400_000.1] {
        let inches = points(SQUARE.map(|corner| corner.map(|x| 0.3 * x + offset)));
        let scan = read("a", glb(&inches));
        assert!(scan.points.iter().zip(&inches).all(|(metres, inches)| (metres / 0.0254 - inches).norm() < 1e-6));
        assert_eq!((scan.triangles, scan.normals), (vec![[0, 1, 2], [2, 1, 3]], Some(vec![Vector3::z(); 4])));
    }
}

#[test]
fn every_cut_is_noticed() {
    for (name, bytes) in [("a.glb", glb(&points(SQUARE))), ("a.gltf", model(json!({})).into_bytes())] {
        check_cuts(name, &bytes, bytes.len());
        check_damage(name, &bytes);
    }
}
