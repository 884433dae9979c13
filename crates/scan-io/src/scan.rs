use std::fmt;

use nalgebra::{Point3, Vector3};

use crate::Warning;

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
    /// The length of the coordinates' unit in metres, if the file or the standard of its format states it.
    pub metres_per_unit: Option<f64>,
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
    /// Leica's PTX.
    Ptx,
    /// glTF 2.0, or its binary form GLB.
    Gltf,
    /// The 3D Manufacturing Format, 3MF.
    ThreeMf,
    /// VTK's legacy format, or its XML formats VTP, VTU and VTS.
    Vtk,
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
            Self::Ptx => "PTX",
            Self::Gltf => "glTF",
            Self::ThreeMf => "3MF",
            Self::Vtk => "VTK",
        })
    }
}
