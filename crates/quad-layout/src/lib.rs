#![doc = include_str!("../README.md")]

mod atlas;
mod automatic;
mod base;
mod error;
mod layout;

pub use automatic::{Options, automatic};
pub use error::Error;
pub use layout::{Layout, Quad, Side, Site};
