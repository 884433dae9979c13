#![no_main]

const STARTS: &[&str] = &["OFF\n", "NOFF\n3 2 0\n"];

libfuzzer_sys::fuzz_target!(|data: &[u8]| scan_io_fuzz::check("fuzz.off", STARTS, data));
