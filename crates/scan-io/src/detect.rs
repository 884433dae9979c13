//! Recognises a format by its content.

use std::path::Path;

use crate::error::{ErrorKind, Fault};
use crate::input::Input;
use crate::stream::{encoding, lines, trim};
use crate::words::{Words, integer};
use crate::{Format, off};

const HEAD_BYTES: u64 = 1 << 16;

/// Files that people mistake for scans, by their first bytes in lower case.
const OTHER_FILES: [(&[u8], &str); 12] = [
    (b"<!doctype html", "this is a web page, perhaps from a failed download"),
    (b"<html", "this is a web page, perhaps from a failed download"),
    (b"<?xml", "this is an XML document"),
    (b"version https://git-lfs", "this is a Git LFS pointer; fetch the file itself with `git lfs pull`"),
    (b"pk\x03\x04", "this is a ZIP archive or a workbook; unpack it, or save the sheet as CSV"),
    (b"\x1f\x8b", "this is gzip data; unpack it first"),
    (b"\xff\xfe\0\0", "this is UTF-32 text; save it as UTF-8"),
    (b"iso-10303", "this is a STEP model"),
    (b"# vtk datafile", "this is a VTK file; export it as PLY"),
    (b"#vrml", "this is a VRML file; export it as PLY"),
    (b"$meshformat", "this is a Gmsh file; export it as STL"),
    (b"gltf", "this is a glTF file; export it as PLY"),
];

/// The format, and for STL whether it is binary.
pub(crate) fn format(input: &mut Input, name: &Path) -> Result<(Format, bool), Fault> {
    let extension = name.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let head = input.peek(0, HEAD_BYTES)?;
    if head.starts_with(b"LASF") {
        return Ok((Format::Las, true));
    }
    if head.starts_with(b"ASTM-E57") {
        return Ok((Format::E57, true));
    }
    // The header of a binary STL file is free text, and often starts with "solid".
    let facets = input.integer_at(80, 4)?;
    let text = encoding(&head).0.decode_with_bom_removal(&head).0.to_ascii_lowercase();
    let text = text.trim_end_matches(['\0', '\x1a']).as_bytes();
    let binary = text.iter().any(|&byte| byte < 7);
    let starts_line = |word: &str| lines(text).any(|line| Words(trim(line)).next() == Some(word.as_bytes()));
    let first = lines(text).find_map(|line| Words(trim(line)).next()).unwrap_or_default();

    if first == b"ply" && (starts_line("format") || extension == "ply") {
        return Ok((Format::Ply, false));
    }
    if (starts_line("fields") || starts_line("columns")) && (starts_line("data") || extension == "pcd") {
        return Ok((Format::Pcd, false));
    }
    if input.size == 84 + 50 * facets {
        return Ok((Format::Stl, true));
    }
    let raw = head.trim_ascii_start().to_ascii_lowercase();
    if let Some((_, description)) = OTHER_FILES.iter().find(|(start, _)| raw.starts_with(start)) {
        return Err(ErrorKind::UnknownFormat(description).into());
    }
    let only_counts = || {
        let line = lines(text).find(|line| Words(line).next().is_some()).unwrap_or_default();
        Words(line).all(|word| integer(word).is_ok())
    };
    if off::keyword(first).is_some() || (extension == "off" && !binary && only_counts()) {
        return Ok((Format::Off, false));
    }
    let is_vertex = |line: &[u8]| line.starts_with(b"v") && Words(&line[1..]).triple().is_ok();
    let obj_keyword = || ["mtllib", "o", "g", "v", "vn", "vt", "f"].into_iter().any(starts_line);
    let unknown = |description| Err(ErrorKind::UnknownFormat(description).into());
    match extension.as_str() {
        "stl" if binary || head.get(83) == Some(&0) && encoding(&head).0 == encoding_rs::UTF_8 => {
            Ok((Format::Stl, true))
        }
        _ if binary => unknown("this is binary data, but not PLY, STL, PCD, LAS or E57"),
        _ if starts_line("facet") || first == b"solid" && extension == "stl" => Ok((Format::Stl, false)),
        _ if lines(text).map(trim).any(is_vertex) || extension == "obj" && obj_keyword() => Ok((Format::Obj, false)),
        _ if starts_line("end_header") => Err(Fault::malformed("a PLY file must start with the line `ply`").at(1)),
        "ptx" => unknown("PTX is not supported; export the scan as E57 or PTS"),
        _ => Ok((Format::Table, false)),
    }
}
