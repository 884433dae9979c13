use std::fmt;

/// Something that the user should know about a file that was read.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Warning {
    /// Points with a NaN, infinite or missing coordinate were dropped, with the triangles that used them.
    NotFinite {
        /// The points dropped.
        points: usize,
        /// The triangles dropped.
        triangles: usize,
    },
    /// This many points have a zero or non-finite normal.
    MissingNormals(usize),
    /// This many faces had fewer than three corners and were dropped.
    ShortFaces(usize),
    /// The unnamed first column of a table counts up in ones, and was not taken for x.
    RowNumbers,
    /// Every comma in a table could also separate thousands; they were read as decimal commas.
    DecimalCommas,
    /// This is the first line of a table with another number of cells than its first row.
    UnevenRow(u64),
    /// The file has more data than its header or count line declares.
    ExtraData,
    /// Rows of a table that hold totals or statistics were dropped.
    TotalRows {
        /// The line of the first.
        line: u64,
        /// How many there were.
        count: usize,
    },
    /// This line above the data of a table was taken for a title, but may be a spoilt row.
    SkippedRow(u64),
    /// A table has this many columns of numbers and no names, and the first were taken for the coordinates.
    ManyColumns(usize),
    /// This many points are flagged as withheld, which means deleted, and were dropped.
    Withheld(usize),
    /// The heights were in another unit than x and y, and were converted to theirs.
    HeightsConverted,
    /// An OBJ file has free-form curves or surfaces beside its faces. They are not read.
    FreeForm,
    /// This many sets of lines, or helper objects of a slicer, were left out.
    NoSurface(usize),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFinite { points, triangles: 0 } => write!(f, "dropped {points} points that are not finite"),
            Self::NotFinite { points, triangles } => {
                write!(f, "dropped {points} points that are not finite, and the {triangles} triangles that used them")
            }
            Self::MissingNormals(count) => write!(f, "{count} points have no usable normal"),
            Self::ShortFaces(count) => write!(f, "dropped {count} faces with fewer than three corners"),
            Self::RowNumbers => f.write_str(
                "took the first column for row numbers; if it is x, name the columns in a line above the data",
            ),
            Self::DecimalCommas => f.write_str("read commas as decimal marks, although they could separate thousands"),
            Self::UnevenRow(line) => write!(f, "line {line} has another number of cells than the first row"),
            Self::ExtraData => f.write_str("the file has more data than it declares"),
            Self::TotalRows { line, count: 1 } => write!(f, "dropped line {line}, a row of totals or statistics"),
            Self::TotalRows { line, count } => {
                write!(f, "dropped {count} rows of totals or statistics, the first on line {line}")
            }
            Self::SkippedRow(line) => write!(f, "took line {line} for a title; if it is a row of data, mend it"),
            Self::ManyColumns(count) => write!(
                f,
                "took the first of {count} unnamed columns for x, y and z; a grid of heights must be exported as points"
            ),
            Self::Withheld(count) => write!(f, "dropped {count} points that are flagged as withheld"),
            Self::HeightsConverted => f.write_str("converted the heights to the unit of x and y, as theirs differs"),
            Self::FreeForm => f.write_str("read only the faces, not the free-form curves and surfaces"),
            Self::NoSurface(count) => write!(f, "left out {count} sets of lines or helper objects"),
        }
    }
}
