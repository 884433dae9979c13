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
