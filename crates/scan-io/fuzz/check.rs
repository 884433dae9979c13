//! The property that every fuzz target checks. Run one with `cargo fuzz run --sanitizer none ply` in `crates/scan-io`.

/// Reads `data` alone and after each of `starts`, which lead into one parser. Whatever is accepted must be sound.
pub fn check(name: &str, starts: &[&str], data: &[u8]) {
    for start in [""].iter().chain(starts) {
        if let Ok(scan) = scan_io::read_from(&[start.as_bytes(), data].concat()[..], name) {
            assert!(!scan.points.is_empty() && scan.points.iter().all(|point| point.iter().all(|x| x.is_finite())));
            assert!(scan.triangles.as_flattened().iter().all(|&corner| (corner as usize) < scan.points.len()));
            assert!(scan.normals.is_none_or(|normals| normals.len() == scan.points.len()));
        }
    }
}
