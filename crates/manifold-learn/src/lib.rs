#![doc = include_str!("../README.md")]

mod bad_option;
mod convex;
mod distortion;
mod energy;
mod error;
mod extend;
mod flattening;
mod flip_free;
mod frame;
mod geodesic;
mod graph;
mod isomap;
mod mds;
mod mesh;
mod relax;
mod skeleton;

pub use bad_option::BadOption;
pub use distortion::{Distortion, Gauge};
pub use error::Error;
pub use flattening::Flattening;
pub use flip_free::{FlipFreeOptions, flip_free_map};
pub use isomap::{Geodesics, IsomapOptions, isomap, isomap_mesh};
