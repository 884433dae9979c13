#![doc = include_str!("../README.md")]

mod bernstein;
mod error;
mod feet;
mod fit;
mod fold;
mod forest;
mod gluing;
mod lean;
mod measure;
mod net;
mod network;
mod normal_curves;
mod options;
mod target;
mod work;

pub use error::Error;
pub use fit::fit;
pub use network::{Network, Patch, Seam};
pub use options::{Construction, Options, Outcome, Stop};
