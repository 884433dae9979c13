#![doc = include_str!("../README.md")]

mod error;
mod fit;
mod joint;
mod refine;
mod relation;
mod start;
mod step;

pub use analytic::{Kind, Point3, Primitive, Vector3};
pub use error::Error;
pub use fit::{fit, simplest};
pub use joint::fit_related;
pub use refine::{Fit, Options, refine};
pub use relation::{Misfit, Relation, RelationKind};
pub use start::{estimate, estimate_about};
