#![doc = include_str!("../README.md")]

mod aligned;
mod atlas;
mod automatic;
mod bad_option;
mod base;
mod creases;
mod error;
mod given;
mod layout;

pub use aligned::aligned;
pub use automatic::{Options, automatic};
pub use bad_option::BadOption;
pub use error::Error;
pub use given::given;
pub use layout::{Layout, Quad, Side, Site};
