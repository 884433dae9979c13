//! VTK's legacy and XML formats: polygonal data, and the surfaces of unstructured and structured grids.
//!
//! The `vtkio` crate is not used: its compression needs a C library, and this project is pure Rust.

mod arrays;
mod cells;
mod cursor;
mod legacy;
mod markup;
mod piece;

use crate::builder::Builder;
use crate::error::{ErrorKind, Fault, quoted};
use crate::input::Input;
use crate::records::Scalar;
use crate::stream;

pub(crate) fn read(input: Input) -> Result<Builder, Fault> {
    let allowance = input.allowance;
    let bytes = stream::decoded(input.into_bytes()?);
    if bytes.trim_ascii_start().starts_with(b"<") { markup::read(&bytes, allowance) } else { legacy::read(&bytes) }
}

/// The type of number that either format names so.
fn scalar(name: &[u8]) -> Result<Scalar, Fault> {
    let lower = name.to_ascii_lowercase();
    Ok(match lower.strip_prefix(b"vtktype").unwrap_or(&lower) {
        b"int8" | b"char" | b"signed_char" => Scalar::Signed(1),
        b"uint8" | b"unsigned_char" => Scalar::Unsigned(1),
        b"int16" | b"short" => Scalar::Signed(2),
        b"uint16" | b"unsigned_short" => Scalar::Unsigned(2),
        b"int32" | b"int" | b"vtkidtype" => Scalar::Signed(4),
        b"uint32" | b"unsigned_int" => Scalar::Unsigned(4),
        b"int64" | b"long" => Scalar::Signed(8),
        b"uint64" | b"unsigned_long" => Scalar::Unsigned(8),
        b"float32" | b"float" => Scalar::Single,
        b"float64" | b"double" => Scalar::Double,
        _ => return Err(Fault::malformed(format!("{} is not a VTK type of number", quoted(name)))),
    })
}

/// Refuses a kind of data set that has no points of its own.
fn check_data_set(name: &[u8]) -> Result<(), Fault> {
    let plain: Vec<u8> = name.iter().filter(|&&byte| byte != b'_').map(u8::to_ascii_lowercase).collect();
    match &plain[..] {
        b"polydata" | b"unstructuredgrid" | b"structuredgrid" => Ok(()),
        b"structuredpoints" | b"imagedata" | b"rectilineargrid" => {
            Err(ErrorKind::UnknownFormat("this is a VTK image or volume; extract a surface from it first").into())
        }
        _ => Err(Fault::malformed(format!("a VTK {} cannot be read; save its surface as one .vtp", quoted(name)))),
    }
}
