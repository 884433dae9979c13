#![doc = include_str!("../README.md")]

mod bernstein;
mod builder;
mod creases;
mod error;
mod feet;
mod fit;
mod forest;
mod gluing;
mod lean;
mod lost;
mod measure;
mod net;
mod network;
mod normal_curves;
mod options;
mod soundness;
mod target;
mod work;

pub use error::Error;
pub use fit::fit;
pub use network::{Network, Patch, Seam};
pub use options::{Construction, Options, Outcome, Stop};
