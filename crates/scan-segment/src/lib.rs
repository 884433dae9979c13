#![doc = include_str!("../README.md")]

mod bad_option;
mod cloud;
mod cut;
mod dihedral;
mod error;
mod halves;
mod region;
mod samples;
mod spectrum;
mod tangent;
mod triangulate;

pub use bad_option::BadOption;
pub use cloud::{CloudOptions, segment_cloud};
pub use dihedral::{DihedralOptions, segment_by_dihedral};
pub use error::Error;
pub use nalgebra::{Point3, Vector3};
pub use region::{Region, Segmentation};
pub use spectrum::{SpectrumOptions, segment_by_spectrum};
pub use triangulate::{Triangulation, triangulate, triangulate_along};
