#![doc = include_str!("../README.md")]

mod carrier;
mod creases;
mod edges;
mod error;
mod export;
mod freeform;
mod intent;
mod labels;
mod part;
mod precision;
mod sew;
mod split;
mod topology;

pub use error::Error;
pub use part::{Options, Part, rebuild};
pub use precision::Source;
pub use primitive_fit::{Kind, Primitive, Relation, RelationKind};
