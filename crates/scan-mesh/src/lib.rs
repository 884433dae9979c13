#![doc = include_str!("../README.md")]

mod bad_option;
mod boxes;
mod clean;
mod closest;
mod creases;
mod edges;
mod edit;
mod error;
mod fill;
mod geodesics;
mod geometry;
mod handles;
mod links;
mod mesh;
mod repair;
mod tasks;
mod thin;
mod topology;
mod winding;

pub use bad_option::BadOption;
pub use clean::{CleanReport, Cleaned, Fate};
pub use closest::{Closest, FaceIndex};
pub use edit::Editor;
pub use error::Error;
pub use fill::{FillOptions, Filled, OuterBorder};
pub use geodesics::Geodesics;
pub use handles::{FaceId, HalfEdgeId, VertexId};
pub use mesh::Mesh;
pub use nalgebra::{Point3, Vector3};
pub use repair::{RepairOptions, RepairReport, Repaired, repair};
pub use thin::thin;
pub use topology::{Component, Regions};
