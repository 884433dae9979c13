#![no_main]

use std::io::{Cursor, Write};

const FRONT: &[u8] = br#"<model><resources><object id="1"><mesh><vertices><vertex x="0" y="0" z="1"/>"#;
const BACK: &[u8] = br#"</vertices></mesh></object></resources><build><item objectid="1"/></build></model>"#;

// An archive's checksums would turn away nearly every input, so the data is also put into one.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    scan_io_fuzz::check("fuzz.3mf", &[], data);
    for model in [data, &[FRONT, data, BACK].concat()] {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file("3D/3dmodel.model", stored).unwrap();
        archive.write_all(model).unwrap();
        scan_io_fuzz::check("fuzz.3mf", &[], archive.finish().unwrap().get_ref());
    }
});
