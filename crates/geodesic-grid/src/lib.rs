#![doc = include_str!("../README.md")]

mod bad_option;
mod coordinates;
mod crossings;
mod error;
mod family;
mod gap;
mod grid;
mod net;
mod trace;
mod unfold;

pub use bad_option::BadOption;
pub use error::Error;
pub use grid::{Grid, Options, parameterize};
pub use trace::{Path, Stop, SurfacePoint, trace};
