#![doc = include_str!("../README.md")]

mod axes;
mod carrier;
mod cloud;
mod creases;
mod edges;
mod error;
mod export;
mod fault;
mod fill;
mod freeform;
mod intent;
mod labels;
mod part;
mod precision;
mod scan;
mod sew;
mod split;
mod topology;

pub use axes::alignment;
pub use cloud::enclose;
pub use error::Error;
pub use part::{Options, Part, rebuild};
pub use precision::Source;
pub use primitive_fit::{Kind, Primitive, Relation, RelationKind};
