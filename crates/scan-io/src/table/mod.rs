//! Text tables: XYZ, ASC, CSV, TXT and PTS, and the tables that go with a scan.

mod body;
mod dialect;
mod layout;
mod names;
mod rows;
mod strays;

use std::path::Path;

use nalgebra::{Point2, Point3};

use crate::builder::Builder;
use crate::error::{Error, Fault};
use crate::stream::Stream;
use crate::{Warning, read_text};
use rows::Values;

pub(crate) fn read_scan(stream: Stream) -> Result<Builder, Fault> {
    body::read(stream, names::SPACE, Values::Any).map(|(builder, _)| builder)
}

/// A text table that goes with a scan. It is read by the same rules as a table of points, but may lack no value.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("layout.csv");
/// std::fs::write(&path, "a,b,c,d,remark\n0,1,2,3,lid\n3,2,5,4,left side\n")?;
/// assert_eq!(scan_io::Table::quads(&path)?.rows, [[0, 1, 2, 3], [3, 2, 5, 4]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Table<T> {
    /// What it holds, in its order.
    pub rows: Vec<T>,
    /// What was dropped or assumed.
    pub warnings: Vec<Warning>,
}

impl Table<Point2<f64>> {
    /// Reads one (u, v) pair a row.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a row is not two finite numbers.
    pub fn uv(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (table, _) = read_text(path.as_ref(), |stream| body::read(stream, names::PARAMETERS, Values::Finite))?;
        Ok(Self { rows: table.points.iter().map(Point3::xy).collect(), warnings: table.warnings })
    }
}

impl Table<Vec<Point3<f64>>> {
    /// Reads x y z rows in which blank lines separate polylines.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a row is not three finite numbers.
    pub fn polylines(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (table, breaks) = read_text(path.as_ref(), |stream| body::read(stream, names::SPACE, Values::Finite))?;
        let count = table.points.len();
        let ends: Vec<usize> = [0].into_iter().chain(breaks).chain([count]).map(|end| end.min(count)).collect();
        let rows = ends.windows(2).filter(|pair| pair[0] < pair[1]).map(|pair| table.points[pair[0]..pair[1]].to_vec());
        Ok(Self { rows: rows.collect(), warnings: table.warnings })
    }
}

impl Table<[u32; 4]> {
    /// Reads the numbers of four vertices a row.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a row is not four whole numbers from 0 up.
    pub fn quads(path: impl AsRef<Path>) -> Result<Self, Error> {
        read_text(path.as_ref(), Self::parse_quads)
    }

    pub(crate) fn parse_quads(stream: Stream) -> Result<Self, Fault> {
        let (table, _) = body::read(stream, names::CORNERS, Values::Indices)?;
        let quads = table.points.iter().zip(&table.normals).map(|(first, last)| [first.x, first.y, first.z, last.x]);
        Ok(Self { rows: quads.map(|quad| quad.map(|corner| corner as u32)).collect(), warnings: table.warnings })
    }
}

impl<T> Table<T> {
    /// For a caller that hears no warnings, a row that was left out is an error.
    pub(crate) fn whole(self, path: &Path) -> Result<Vec<T>, Error> {
        let loss = |warning: &Warning| match *warning {
            Warning::TotalRows { line, .. } => Some(Fault::malformed("this is a row of totals; remove it").at(line)),
            Warning::SkippedRow(line) => {
                Some(Fault::malformed("this row is spoilt; if it is a title, start it with #").at(line))
            }
            _ => None,
        };
        self.warnings.iter().find_map(loss).map_or(Ok(self.rows), |fault| Err(fault.in_file(path)))
    }
}
