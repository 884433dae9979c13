#![doc = include_str!("../README.md")]

mod bad_option;
mod bernstein;
mod builder;
mod creases;
mod energy;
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
mod normals;
mod options;
mod samples;
mod seam;
mod soundness;
mod spans;
mod splines;
mod target;
mod work;

pub use bad_option::BadOption;
pub use error::Error;
pub use fit::fit;
pub use network::{Network, Patch};
pub use options::{Construction, Options, Outcome, Refinement, Stop};
pub use seam::Seam;
