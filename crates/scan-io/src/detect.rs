//! Recognises a format by its content.

use std::path::Path;

use crate::error::{ErrorKind, Fault};
use crate::input::Input;
use crate::stream::{encoding, lines, trim};
use crate::words::{Words, integer};
use crate::{Format, off, ptx};

const HEAD_BYTES: u64 = 1 << 16;
/// The lines of a PTX header that show the format in a file of that extension, and in any other.
const PTX_COUNTS: usize = 2;
const PTX_TO_MATRIX: usize = 7;

/// Files that people mistake for scans, by their first bytes in lower case.
const OTHER_FILES: [(&[u8], &str); 9] = [
    (b"<!doctype html", "this is a web page, perhaps from a failed download"),
    (b"<html", "this is a web page, perhaps from a failed download"),
    (b"<?xml", "this is an XML document"),
    (b"version https://git-lfs", "this is a Git LFS pointer; fetch the file itself with `git lfs pull`"),
    (b"\xff\xfe\0\0", "this is UTF-32 text; save it as UTF-8"),
    (b"iso-10303", "this is a STEP model"),
    (b"#vrml", "this is a VRML file; export it as PLY"),
    (b"$meshformat", "this is a Gmsh file; export it as STL"),
    (b"ncols", "this is a grid of heights, not a list of points; export it as x y z rows"),
];

pub(crate) const ARCHIVE: &str = "this is a ZIP archive or a workbook; unpack it, or save the sheet as CSV";
/// One of these is near the start of any glTF document, whatever the order of its keys.
const GLTF_KEYS: [&[u8]; 6] =
    [b"\"asset\"", b"\"accessors\"", b"\"buffers\"", b"\"bufferviews\"", b"\"meshes\"", b"\"nodes\""];

pub(crate) fn is_gzip(input: &mut Input) -> Result<bool, Fault> {
    Ok(input.peek(0, 3)? == b"\x1f\x8b\x08")
}

/// The format, and for STL and glTF whether it is binary.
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
    if head.starts_with(b"glTF") {
        return Ok((Format::Gltf, true));
    }
    if head.starts_with(b"PK\x03\x04") {
        let may_be_3mf = cfg!(feature = "3mf") || extension == "3mf";
        return if may_be_3mf { Ok((Format::ThreeMf, true)) } else { Err(ErrorKind::UnknownFormat(ARCHIVE).into()) };
    }
    if let Some(format) = by_opening(text.trim_ascii_start(), &extension) {
        return Ok((format, false));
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
        _ if binary => unknown("this is binary data, but not PLY, STL, PCD, LAS, E57, GLB, 3MF or VTK"),
        _ if starts_line("facet") || first == b"solid" && extension == "stl" => Ok((Format::Stl, false)),
        _ if lines(text).map(trim).any(is_vertex) || extension == "obj" && obj_keyword() => Ok((Format::Obj, false)),
        _ if starts_line("end_header") => Err(Fault::malformed("a PLY file must start with the line `ply`").at(1)),
        _ => Ok((Format::Table, false)),
    }
}

/// The text formats that their first lines give away. The text is in lower case.
fn by_opening(text: &[u8], extension: &str) -> Option<Format> {
    let holds = |word: &[u8]| memchr::memmem::find(text, word).is_some();
    if text.starts_with(b"# vtk datafile") || text.starts_with(b"<") && holds(b"<vtkfile") {
        return Some(Format::Vtk);
    }
    if text.starts_with(b"{") && (extension == "gltf" || GLTF_KEYS.into_iter().any(holds)) {
        return Some(Format::Gltf);
    }
    let is_number = |word: &[u8]| Words(word).number().is_ok();
    let shape = |line: &[u8]| Words(line).all(is_number).then(|| Words(line).count());
    let shapes = lines(text).map(trim).map(shape).filter(|&count| count != Some(0));
    let matching = shapes.zip(ptx::HEADER).take_while(|&(count, expected)| count == Some(expected)).count();
    (matching >= if extension == "ptx" { PTX_COUNTS } else { PTX_TO_MATRIX }).then_some(Format::Ptx)
}
