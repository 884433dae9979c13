//! Reading and writing through the public interface.

#[cfg(feature = "e57")]
mod e57;
mod formats;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "gzip")]
mod gzip;
#[cfg(feature = "las")]
mod las;
mod misreads;
mod properties;
mod ptx;
mod refusals;
mod tables;
#[cfg(feature = "3mf")]
mod three_mf;
#[cfg(feature = "vtk")]
mod vtk;
mod warnings;

use scan_io::{Point3, Scan};

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Scan {
    scan_io::read_from(bytes.as_ref(), name).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(name: &str, bytes: impl AsRef<[u8]>) -> String {
    scan_io::read_from(bytes.as_ref(), name).expect_err(name).to_string()
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, cause: &str) {
    let message = refusal(name, bytes);
    assert!(message.contains(cause), "{message}");
}

/// The volume that a closed mesh holds, which is negative if it faces inwards.
#[cfg(any(feature = "3mf", feature = "vtk"))]
fn volume(scan: &Scan) -> f64 {
    let cone = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| scan.points[corner as usize].coords);
        a.dot(&b.cross(&c)) / 6.0
    };
    scan.triangles.iter().map(cone).sum()
}

fn points<const N: usize>(coordinates: [[f64; 3]; N]) -> Vec<Point3<f64>> {
    coordinates.map(Point3::from).to_vec()
}

/// A compressed PCD file of the points (1, 1, 2) and (1, 1, 3), with an overlapping back reference.
fn compressed_pcd() -> Vec<u8> {
    let header = b"FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 2\nDATA binary_compressed\n";
    let [one, two, three] = [1_f32, 2.0, 3.0].map(f32::to_le_bytes);
    let packed = [&[3][..], &one, &[0xe0, 3, 3], &[7], &two, &three].concat();
    [&header[..], &(packed.len() as u32).to_le_bytes(), &24_u32.to_le_bytes(), &packed].concat()
}
