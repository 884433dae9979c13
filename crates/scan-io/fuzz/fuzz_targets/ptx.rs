#![no_main]

const STARTS: &[&str] = &["2\n1\n", "2\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n"];

libfuzzer_sys::fuzz_target!(|data: &[u8]| scan_io_fuzz::check("fuzz.ptx", STARTS, data));
