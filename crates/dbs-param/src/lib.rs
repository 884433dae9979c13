#![doc = include_str!("../README.md")]

mod bad_option;
mod boundary;
mod coons;
mod crossover;
mod dynamic;
mod error;
mod frame;
mod geodesic;
mod grid;
mod iteration;
mod margin;
mod options;
mod sections;
mod unsupported;
mod weighted;

pub use bad_option::BadOption;
pub use boundary::{Boundary, BoundarySource};
pub use coons::{CoonsOptions, CoonsOutcome, coons};
pub use dynamic::dynamic_base_surface;
pub use error::Error;
pub use options::{CrossoverResponse, DbsOptions, DbsOutcome, Stop};
pub use weighted::{Reach, Weight, WeightedCloud};
