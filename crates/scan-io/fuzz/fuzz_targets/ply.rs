#![no_main]

const STARTS: &[&str] = &[
    "ply\nformat ascii 1.0\nelement vertex 3\nproperty uchar x\nproperty short y\nproperty float z\n",
    "ply\nformat binary_big_endian 1.0\nelement vertex 3\nproperty uchar x\nproperty short y\nproperty float z\n",
    "ply\nformat binary_little_endian 1.0\nelement vertex 3\nproperty uchar x\nproperty short y\nproperty float z\n\
     element face 2\nproperty list char char vertex_indices\nend_header\n",
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| scan_io_fuzz::check("fuzz.ply", STARTS, data));
