#![no_main]

/// The fuzzer goes on inside an accessor, which the mesh uses for its indices.
const STARTS: &[&str] =
    &[r#"{"asset":{"version":"2.0"},"buffers":[{"byteLength":9,"uri":"data:;base64,AAECAQIAAgAB"}],
    "bufferViews":[{"buffer":0,"byteLength":9}],"meshes":[{"primitives":[{"attributes":{"POSITION":0},"indices":1}]}],
    "accessors":[{"bufferView":0,"componentType":5121,"type":"VEC3","count":3},
    {"bufferView":0,"componentType":5121,"type":"SCALAR","count":"#];

libfuzzer_sys::fuzz_target!(|data: &[u8]| scan_io_fuzz::check("fuzz.gltf", STARTS, data));
