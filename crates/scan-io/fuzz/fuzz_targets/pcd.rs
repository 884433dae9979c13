#![no_main]

const STARTS: &[&str] = &[
    "FIELDS x y z _\nSIZE 4 2 1 1\nTYPE F I U U\nPOINTS 2\n",
    "FIELDS x y z _\nSIZE 4 2 1 1\nTYPE F I U U\nPOINTS 2\nDATA ascii\n",
    "FIELDS x y z _\nSIZE 4 2 1 1\nTYPE F I U U\nPOINTS 2\nDATA binary_compressed\n",
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| scan_io_fuzz::check("fuzz.pcd", STARTS, data));
