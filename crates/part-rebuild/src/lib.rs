#![doc = include_str!("../README.md")]

mod carrier;
mod creases;
mod edges;
mod error;
mod export;
mod fault;
mod freeform;
mod intent;
mod labels;
mod part;
mod precision;
mod scan;
mod sew;
mod split;
mod topology;

pub use error::Error;
pub use part::{Options, Part, rebuild};
pub use precision::Source;
pub use primitive_fit::{Kind, Primitive, Relation, RelationKind};
