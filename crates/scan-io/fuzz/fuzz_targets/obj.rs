#![no_main]

const STARTS: &[&str] = &["v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nf "];

libfuzzer_sys::fuzz_target!(|data: &[u8]| scan_io_fuzz::check("fuzz.obj", STARTS, data));
