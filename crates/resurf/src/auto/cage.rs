//! A layout that the user gives.

use std::path::Path;

use bspline_core::Point3;
use pointcloud::KdTree;
use scan_mesh::{Mesh, VertexId};

use crate::Error;

/// Quads that cover a scan. Each corner goes to the nearest vertex of the scan's mesh.
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Cage {
    /// The positions that `quads` index; if there are none, they index the scan's points.
    pub corners: Vec<Point3<f64>>,
    /// Four corners each, in order either way round.
    pub quads: Vec<[u32; 4]>,
}

impl Cage {
    /// Quads over these corners or, if there are none, over the scan's points.
    pub fn new(corners: Vec<Point3<f64>>, quads: Vec<[u32; 4]>) -> Self {
        Self { corners, quads }
    }

    /// Reads rows of four numbers of the scan's points, counted from 0, or an OBJ file of quads. Rows follow the rules
    /// of [`scan_io::Table`].
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or [`Error::CageLine`] if a line is neither a quad nor a vertex, or there is no
    /// quad.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let fault = |line| Error::CageLine { path: path.to_owned(), line };
        // A pipe can be read only once.
        let lines = scan_io::read_lines(path)?;
        let mut cage = Self::default();
        if lines.iter().any(|(_, text)| matches!(words_of(text)[..], ["v" | "f", ..])) {
            lines.iter().try_for_each(|(line, text)| cage.add_line(&words_of(text)).ok_or_else(|| fault(*line)))?;
        } else {
            let table = scan_io::read_quads_from(on_their_lines(&lines).as_bytes(), path);
            cage.quads = table.map_err(|error| fault(error.line.unwrap_or(1)))?;
        }
        if cage.quads.is_empty() { Err(fault(1)) } else { Ok(cage) }
    }

    pub(super) fn on_mesh(&self, scan: &[Point3<f64>], mesh: &Mesh) -> Result<Vec<[VertexId; 4]>, Error> {
        let corners = if self.corners.is_empty() { scan } else { &self.corners };
        let tree = KdTree::new(mesh.points());
        let vertex = |corner: u32| Some(VertexId(tree.nearest(corners.get(corner as usize)?)?.index as u32));
        let place = |[a, b, c, d]: [u32; 4]| Some([vertex(a)?, vertex(b)?, vertex(c)?, vertex(d)?]);
        self.quads.iter().enumerate().map(|(index, &quad)| place(quad).ok_or(Error::CageCorner(index))).collect()
    }

    fn add_line(&mut self, words: &[&str]) -> Option<()> {
        let quad = |words: &[&str], first: u32| {
            let corners = words.iter().map(|word| whole_number(word.split('/').next()?)?.checked_sub(first));
            corners.collect::<Option<Vec<_>>>()?.try_into().ok()
        };
        match words {
            [] | ["vn" | "vt" | "o" | "g" | "s" | "mtllib" | "usemtl", ..] => {}
            ["v", x, y, z, ..] => {
                let [x, y, z] = [x, y, z].map(|word| word.parse().ok().filter(|value: &f64| value.is_finite()));
                self.corners.push(Point3::new(x?, y?, z?));
            }
            ["f", corners @ ..] => self.quads.push(quad(corners, 1)?),
            // A title or a header.
            _ if self.quads.is_empty() && !is_numbers(words) => {}
            corners => self.quads.push(quad(corners, 0)?),
        }
        Some(())
    }
}

fn words_of(line: &str) -> Vec<&str> {
    let words = line.split('#').next().unwrap_or_default().split(|c: char| c.is_whitespace() || ",;|\"".contains(c));
    words.filter(|word| !word.is_empty()).collect()
}

/// One text in which each line keeps its number.
fn on_their_lines(lines: &[(u64, String)]) -> String {
    let mut text = String::new();
    let mut reached = 1;
    for (number, line) in lines {
        text.extend((reached..*number).map(|_| '\n'));
        text.push_str(line);
        reached = *number;
    }
    text + "\n"
}

/// Whether a row is meant as data, even if one of its cells is spoilt.
fn is_numbers(words: &[&str]) -> bool {
    2 * words.iter().filter(|word| word.starts_with(char::is_numeric)).count() > words.len()
}

/// Spreadsheets and NumPy write 12 as 12.0 or 1.2e1.
fn whole_number(word: &str) -> Option<u32> {
    word.parse::<f64>().ok().filter(|&value| value == f64::from(value as u32)).map(|value| value as u32)
}
