//! Wavefront OBJ. Vertices are never split where texture or normal indices differ.

use nalgebra::Vector3;

use crate::builder::Builder;
use crate::error::{ErrorKind, Fault};
use crate::stream::Stream;
use crate::words::{Words, integer};
use crate::{Warning, limits};

#[derive(Default)]
struct Reader {
    builder: Builder,
    normals: Vec<Vector3<f64>>,
    /// For each vertex, the sum of the normals that faces give it.
    sums: Vec<Vector3<f64>>,
    corners: Vec<u32>,
    /// The highest vertex number used and its line: a face may precede its vertices.
    highest: (i64, u64),
    /// The line of the first free-form curve or surface.
    free_form: Option<u64>,
}

pub(crate) fn read(mut stream: Stream) -> Result<Builder, Fault> {
    let mut reader = Reader::default();
    let mut joined = Vec::new();
    while let Some((number, line)) = stream.content_line()? {
        // Only geometry continues: a Windows path in another statement can end in a backslash too.
        let continues = line.ends_with(b"\\") && (!joined.is_empty() || matches!(line[0], b'v' | b'f'));
        let outcome = if continues {
            joined.extend(line[..line.len() - 1].iter().chain(b" "));
            limits::check("bytes in a line", joined.len() as u64, limits::LINE_BYTES)
        } else if joined.is_empty() {
            reader.statement(line, number)
        } else {
            joined.extend(line);
            reader.statement(&std::mem::take(&mut joined), number)
        };
        outcome.map_err(|fault| fault.at(number))?;
    }
    if !joined.is_empty() {
        return Err(Fault::cut_short("its last line ends in a backslash").at(stream.line));
    }
    let Reader { mut builder, normals, mut sums, highest: (index, line), free_form, .. } = reader;
    if let Some(line) = free_form {
        if builder.triangles.is_empty() {
            let cause = "its vertices are the control points of free-form geometry, not a scan; export it as a mesh";
            return Err(Fault::malformed(cause).at(line));
        }
        builder.warnings.push(Warning::FreeForm);
    }
    let count = builder.points.len();
    if index > count as i64 {
        return Err(Fault::from(ErrorKind::Index { index, vertices: count as u64 }).at(line));
    }
    if !sums.is_empty() {
        sums.resize(count, Vector3::zeros());
        builder.normals = sums;
    } else if normals.len() == count {
        builder.normals = normals;
    }
    Ok(builder)
}

impl Reader {
    fn statement(&mut self, line: &[u8], number: u64) -> Result<(), Fault> {
        let mut words = Words(line);
        match words.next().unwrap_or_default() {
            b"v" | b"V" => self.builder.add_point(words.triple()?),
            b"vn" | b"VN" => words.triple().map(|normal| self.normals.push(normal.into())),
            b"f" | b"F" => {
                self.corners.clear();
                words.try_for_each(|corner| self.corner(corner, number))?;
                self.builder.add_face(&self.corners)
            }
            b"surf" | b"curv" | b"bsp" | b"bzp" | b"cdc" | b"cdp" => {
                self.free_form.get_or_insert(number);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Reads `vertex/texture/normal`. Indices count from 1, or backwards from -1.
    fn corner(&mut self, word: &[u8], line: u64) -> Result<(), Fault> {
        let resolve = |index: i64, count: usize| if index < 0 { count as i64 + index } else { index - 1 };
        let mut parts = word.split(|&byte| byte == b'/');
        let count = self.builder.points.len();
        let index = integer(parts.next().unwrap_or_default())?;
        let vertex = match u32::try_from(resolve(index, count)) {
            Ok(vertex) => vertex,
            Err(_) if index == 0 => return Err(Fault::malformed("a face uses vertex 0, but OBJ counts from 1")),
            Err(_) => return Err(ErrorKind::Index { index, vertices: count as u64 }.into()),
        };
        if index > self.highest.0 {
            self.highest = (index, line);
        }
        self.corners.push(vertex);
        let normal =
            parts.nth(1).and_then(|part| usize::try_from(resolve(integer(part).ok()?, self.normals.len())).ok());
        if let Some(normal) = normal.and_then(|normal| self.normals.get(normal)).filter(|_| (vertex as usize) < count) {
            self.sums.resize(count, Vector3::zeros());
            self.sums[vertex as usize] += normal;
        }
        Ok(())
    }
}
