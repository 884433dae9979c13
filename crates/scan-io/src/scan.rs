use std::fmt;

use nalgebra::{Point3, Vector3};

/// A point cloud or triangle mesh as a file holds it: in its order, with unused and repeated points kept.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Scan {
    /// The points with finite coordinates. For STL, the exactly distinct corners.
    pub points: Vec<Point3<f64>>,
    /// A unit normal for each point if the file has normals, and zero for a point that lacks one.
    pub normals: Option<Vec<Vector3<f64>>>,
    /// For a file of Gaussian splats, the opacity of each, from 0 to 1.
    pub opacities: Option<Vec<f32>>,
    /// Indices into `points`, with n - 2 triangles for a polygon of n corners. Empty for a cloud.
    pub triangles: Vec<[u32; 3]>,
    /// The format that the content turned out to have.
    pub format: Format,
    /// What was dropped or assumed.
    pub warnings: Vec<Warning>,
}

/// A file format that can be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Format {
    /// Stanford PLY, text or binary.
    Ply,
    /// Wavefront OBJ.
    Obj,
    /// STL, text or binary.
    Stl,
    /// Geomview OFF.
    Off,
    /// The Point Cloud Library's PCD.
    Pcd,
    /// Rows of numbers: XYZ, ASC, CSV, TXT or PTS.
    Table,
    /// ASPRS LAS, or its compressed form LAZ.
    Las,
    /// ASTM E57.
    E57,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ply => "PLY",
            Self::Obj => "OBJ",
            Self::Stl => "STL",
            Self::Off => "OFF",
            Self::Pcd => "PCD",
            Self::Table => "text table",
            Self::Las => "LAS",
            Self::E57 => "E57",
        })
    }
}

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
        }
    }
}
