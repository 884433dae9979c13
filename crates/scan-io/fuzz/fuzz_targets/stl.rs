#![no_main]

const STARTS: &[&str] = &["solid\nfacet normal 0 0 1\nouter loop\nvertex "];

libfuzzer_sys::fuzz_target!(|data: &[u8]| scan_io_fuzz::check("fuzz.stl", STARTS, data));
