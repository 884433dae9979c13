#![no_main]

const STARTS: &[&str] = &["x,y,z\n", "2\n1,5;2;3\n"];

libfuzzer_sys::fuzz_target!(|data: &[u8]| scan_io_fuzz::check("fuzz.csv", STARTS, data));
