#![doc = include_str!("../README.md")]

mod bad_option;
mod basis;
mod distance;
mod domain;
mod error;
mod field;
mod fit;
mod json;
mod lattice;
mod mesh;
mod signs;
mod spline;

pub use bad_option::BadOption;
pub use basis::MAX_DEGREE;
pub use distance::GlobalBound;
pub use error::Error;
pub use fit::{Fitted, LocalTension, Options, Stop, fit};
pub use nalgebra::{Matrix3, Point3, Vector3};
pub use spline::Spline;
