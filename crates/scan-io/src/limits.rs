//! The sizes beyond which a file is refused.

use crate::error::{ErrorKind, Fault};

/// The most points in a scan.
pub const POINTS: u64 = 500_000_000;
/// The most triangles in a scan.
pub const TRIANGLES: u64 = 1_000_000_000;
/// The most bytes in a line of text.
pub const LINE_BYTES: u64 = 1 << 20;
/// The most bytes that the data of a compressed PCD file may expand to.
pub const DECOMPRESSED_BYTES: u64 = 2 << 30;
/// The most bytes taken from a pipe or another reader of unknown length.
pub const STREAM_BYTES: u64 = 8 << 30;

/// The most bytes that gzip, a 3MF archive or the arrays of a VTK file may unpack to.
pub const UNPACKED_BYTES: u64 = 4 << 30;
/// The most times that such a file may grow by unpacking, once it is past [`FREELY_UNPACKED_BYTES`].
pub const EXPANSION: u64 = 100;
/// The bytes that even the smallest file may unpack to.
pub const FREELY_UNPACKED_BYTES: u64 = 256 << 20;
/// The most layers of gzip round a file.
pub const GZIP_LAYERS: u64 = 4;
/// The most levels of glTF nodes, 3MF components or XML elements inside each other.
pub const NESTING: u64 = 256;
/// The most nodes, components and meshes that a glTF or 3MF model may hold or place, counting every copy, and the
/// most pieces in a VTK file.
pub const INSTANCES: u64 = 1_000_000;
/// The most points and triangles, together, in those copies, unless the file is large enough to store them all.
pub const INSTANCED_SIZE: u64 = 100_000_000;
/// The most objects and commas in the JSON of a glTF model. Its geometry is not among them.
pub const JSON_VALUES: u64 = 5_000_000;

/// What a file may still unpack to. Containers inside each other share one.
#[cfg(any(feature = "gzip", feature = "3mf", feature = "vtk"))]
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    limit: u64,
    spent: u64,
}

#[cfg(any(feature = "gzip", feature = "3mf", feature = "vtk"))]
impl Allowance {
    pub fn of_file(size: u64) -> Self {
        Self { limit: size.saturating_mul(EXPANSION).clamp(FREELY_UNPACKED_BYTES, UNPACKED_BYTES), spent: 0 }
    }

    #[cfg(feature = "gzip")]
    pub fn left(self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    pub fn spend(&mut self, bytes: u64) -> Result<(), Fault> {
        self.spent = self.spent.saturating_add(bytes);
        check("unpacked bytes for a file of this size", self.spent, self.limit)
    }
}

#[cfg(any(feature = "gltf", feature = "3mf", feature = "vtk"))]
pub(crate) fn check_nesting(depth: u64) -> Result<(), Fault> {
    check("levels of nesting", depth, NESTING)
}

pub(crate) fn check(what: &'static str, found: u64, limit: u64) -> Result<(), Fault> {
    if found <= limit { Ok(()) } else { Err(ErrorKind::Limit { what, limit }.into()) }
}

/// Refuses a count from a header unless that many items of at least `least_bytes` each fit in `available` bytes.
pub(crate) fn check_fits(what: &str, count: u64, least_bytes: u64, available: u64) -> Result<(), Fault> {
    if count.saturating_mul(least_bytes) <= available {
        return Ok(());
    }
    let most = available / least_bytes;
    Err(Fault::cut_short(format!("the header declares {count} {what}, but there is room for at most {most}")))
}
