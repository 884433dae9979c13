//! Reading and writing through the public interface.

mod formats;
mod properties;
mod refusals;
mod tables;
mod warnings;

use scan_io::{Point3, Scan};

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Scan {
    scan_io::read_from(bytes.as_ref(), name).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(name: &str, bytes: impl AsRef<[u8]>) -> String {
    scan_io::read_from(bytes.as_ref(), name).expect_err(name).to_string()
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
