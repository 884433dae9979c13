#![doc = include_str!("../README.md")]

mod builder;
mod detect;
#[cfg(feature = "e57")]
mod e57;
mod error;
mod export;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "gzip")]
mod gzip;
mod input;
#[cfg(feature = "las")]
mod las;
pub mod limits;
mod lzf;
mod obj;
mod off;
mod pcd;
mod ply;
mod polygon;
mod ptx;
mod records;
mod scan;
#[cfg(any(feature = "gltf", feature = "3mf"))]
mod scene;
mod stl;
mod stream;
mod table;
#[cfg(feature = "3mf")]
mod three_mf;
mod units;
#[cfg(feature = "vtk")]
mod vtk;
mod warning;
mod words;
#[cfg(any(feature = "3mf", feature = "vtk"))]
mod xml;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use error::{Error, ErrorKind};
pub use export::Export;
pub use nalgebra::{Point2, Point3, Vector3};
pub use scan::{Format, Scan};
pub use table::Table;
pub use warning::Warning;

use error::Fault;
use input::Input;
use stream::Stream;

/// Reads a scan of any supported format. It has at least one point, all finite, and its triangles are in range.
///
/// glTF, 3MF, VTK and gzip data are held in memory while they are read. Any other file is streamed.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("corner.obj");
/// std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")?;
/// assert_eq!(scan_io::read(&path)?.triangles, [[0, 1, 2]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the file cannot be read, is of no known format, is damaged, has no finite point, or exceeds the [`limits`].
pub fn read(path: impl AsRef<Path>) -> Result<Scan, Error> {
    let path = path.as_ref();
    Input::open(path).and_then(|input| read_scan(input, path, Some(path))).map_err(|fault| fault.in_file(path))
}

/// As [`read`], from any reader, which is first read to its end.
///
/// `name` appears in errors, and its extension settles the format where the content does not. A glTF model
/// must have its buffers embedded.
///
/// ```
/// let error = scan_io::read_from("v 0 0 0\nv 1 oops 0\n".as_bytes(), "part.obj").unwrap_err();
/// assert_eq!(error.line, Some(2));
/// ```
///
/// # Errors
///
/// As for [`read`].
pub fn read_from(reader: impl Read, name: impl AsRef<Path>) -> Result<Scan, Error> {
    let name = name.as_ref();
    Input::buffer(reader).and_then(|input| read_scan(input, name, None)).map_err(|fault| fault.in_file(name))
}

/// Reads a text table with one (u, v) pair a row. Rows must match points one to one, so a NaN is an error.
/// [`Table::uv`] also gives the warnings.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("uv.csv");
/// std::fs::write(&path, "u,v\n0,1\n0.5,0.25\n")?;
/// assert_eq!(scan_io::read_uv(&path)?[1], scan_io::Point2::new(0.5, 0.25));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the file cannot be read, or a row is not two finite numbers.
pub fn read_uv(path: impl AsRef<Path>) -> Result<Vec<Point2<f64>>, Error> {
    Table::uv(&path)?.whole(path.as_ref())
}

/// Reads a text table of x y z rows in which blank lines separate polylines. A NaN is an error.
/// [`Table::polylines`] also gives the warnings.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("sides.txt");
/// std::fs::write(&path, "0 0 0\n1 0 0\n\n1 0 0\n1 1 0\n")?;
/// assert_eq!(scan_io::read_polylines(&path)?.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the file cannot be read, or a row is not three finite numbers.
pub fn read_polylines(path: impl AsRef<Path>) -> Result<Vec<Vec<Point3<f64>>>, Error> {
    Table::polylines(&path)?.whole(path.as_ref())
}

/// Reads a text table with the numbers of four vertices a row, from any reader. `name` appears in errors.
/// [`Table::quads`] reads a file, and also gives the warnings.
///
/// ```
/// assert_eq!(scan_io::read_quads_from("0,1,2,3,lid\n".as_bytes(), "layout.csv")?, [[0, 1, 2, 3]]);
/// # Ok::<(), scan_io::Error>(())
/// ```
///
/// # Errors
///
/// If the reader fails, or a row is not four whole numbers from 0 up.
pub fn read_quads_from(reader: impl Read, name: impl AsRef<Path>) -> Result<Vec<[u32; 4]>, Error> {
    let name = name.as_ref();
    let table = Input::buffer(reader).and_then(Stream::text).and_then(Table::parse_quads);
    table.map_err(|fault| fault.in_file(name))?.whole(name)
}

/// Reads a text file in any encoding and with any line ends, for formats of the caller's own. Gives the number and
/// text of each line that is neither blank nor a comment.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("notes.txt");
/// std::fs::write(&path, "# A comment\r\nfirst\r\n")?;
/// assert_eq!(scan_io::read_lines(&path)?, [(2, "first".to_owned())]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the file cannot be read, or a line exceeds the [`limits`].
pub fn read_lines(path: impl AsRef<Path>) -> Result<Vec<(u64, String)>, Error> {
    read_text(path.as_ref(), |mut stream| {
        let mut lines = Vec::new();
        while let Some((number, line)) = stream.content_line()? {
            lines.push((number, String::from_utf8_lossy(line).into_owned()));
        }
        Ok(lines)
    })
}

fn read_text<T>(path: &Path, parse: fn(Stream) -> Result<T, Fault>) -> Result<T, Error> {
    Input::open(path).and_then(Stream::text).and_then(parse).map_err(|fault| fault.in_file(path))
}

/// `path` is where the file is, unless it is a stream.
fn read_scan(
    input: Input,
    name: &Path,
    #[cfg_attr(not(feature = "gltf"), expect(unused))] path: Option<&Path>,
) -> Result<Scan, Fault> {
    let (mut input, name) = unpacked(input, name)?;
    let (format, binary) = detect::format(&mut input, &name)?;
    let builder = match format {
        Format::Ply => ply::read(Stream::text(input)?),
        Format::Obj => obj::read(Stream::text(input)?),
        Format::Stl if binary => stl::read_binary(Stream::binary(input)),
        Format::Stl => stl::read_text(Stream::text(input)?),
        Format::Off => off::read(Stream::text(input)?),
        Format::Pcd => pcd::read(Stream::text(input)?),
        Format::Ptx => ptx::read(Stream::text(input)?),
        Format::Table => table::read_scan(Stream::text(input)?),
        #[cfg(feature = "las")]
        Format::Las => error::contain_panic(|| las::read(input)),
        #[cfg(not(feature = "las"))]
        Format::Las => Err(ErrorKind::FeatureOff("las").into()),
        #[cfg(feature = "e57")]
        Format::E57 => error::contain_panic(|| e57::read(input)),
        #[cfg(not(feature = "e57"))]
        Format::E57 => Err(ErrorKind::FeatureOff("e57").into()),
        #[cfg(feature = "gltf")]
        Format::Gltf => gltf::read(input, binary, path),
        #[cfg(not(feature = "gltf"))]
        Format::Gltf => Err(ErrorKind::FeatureOff("gltf").into()),
        #[cfg(feature = "3mf")]
        Format::ThreeMf => three_mf::read(input),
        #[cfg(not(feature = "3mf"))]
        Format::ThreeMf => Err(ErrorKind::FeatureOff("3mf").into()),
        #[cfg(feature = "vtk")]
        Format::Vtk => vtk::read(input),
        #[cfg(not(feature = "vtk"))]
        Format::Vtk => Err(ErrorKind::FeatureOff("vtk").into()),
    };
    builder?.finish(format)
}

/// What is inside any layers of gzip, and the name without their extensions.
fn unpacked(mut input: Input, name: &Path) -> Result<(Input, PathBuf), Fault> {
    #[cfg(feature = "gzip")]
    use gzip::unpack;
    #[cfg(not(feature = "gzip"))]
    let unpack = |_| Err(ErrorKind::FeatureOff("gzip"));

    let mut name = name.to_owned();
    let mut layers = 0;
    while detect::is_gzip(&mut input)? {
        layers += 1;
        limits::check("layers of gzip", layers, limits::GZIP_LAYERS)?;
        input = unpack(input)?;
        if name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            name.set_extension("");
        }
    }
    Ok((input, name))
}
