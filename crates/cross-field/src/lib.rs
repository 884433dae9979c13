#![doc = include_str!("../README.md")]

mod angles;
mod bad_option;
mod connection;
mod diffusion;
mod error;
mod field;
mod guide;
mod sectors;
mod singularities;

pub use bad_option::BadOption;
pub use error::Error;
pub use field::{Field, Options, Singularity, smoothest};
