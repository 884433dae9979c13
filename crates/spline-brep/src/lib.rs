#![doc = include_str!("../README.md")]

mod boundary;
mod builder;
mod deviation;
mod edge;
mod error;
mod export;
mod face;
mod flaws;
mod json;
mod locator;
mod merge;
mod model;
mod output_file;
mod shell;
mod solid;
mod tessellate;
mod trace;
mod trim;
mod unit;

pub use analytic;
pub use boundary::{Boundary, EdgeUse};
pub use builder::{Builder, Geometry};
pub use deviation::Deviation;
pub use edge::{Edge, EdgeCurve};
pub use error::{Error, FaceFault};
pub use face::Face;
pub use flaws::{Flaw, FlawKind};
pub use locator::{Closest, Locator};
pub use merge::{Leaf, merge_leaves};
pub use model::Model;
pub use output_file::OutputFile;
pub use shell::{Quad, Shell};
pub use solid::Solid;
pub use tessellate::Tessellation;
pub use trim::TrimLoop;
pub use unit::Unit;
