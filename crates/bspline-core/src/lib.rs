#![doc = include_str!("../README.md")]

mod banded;
mod bezier;
mod box_tree;
mod coons;
mod curvature;
mod curve;
mod curve_fit;
mod error;
mod frame;
mod interpolate;
mod knots;
mod observer;
mod parameterization;
mod projection;
mod rebase;
mod simd;
mod spans;
mod surface;
mod tridiagonal;

pub use banded::BandedMatrix;
pub use box_tree::BoxTree;
pub use curvature::{Curvature, SurfaceDerivatives};
pub use curve::Curve;
pub use error::Error;
pub use frame::Frame;
pub use interpolate::Spacing;
pub use knots::{KnotVector, MAX_DEGREE};
pub use nalgebra::{Point2, Point3, Vector2, Vector3};
pub use observer::{Cancelled, Observer, report};
pub use parameterization::Parameterization;
pub use projection::{Foot, Projector};
pub use simd::vectorized;
pub use spans::Spans;
pub use surface::{Direction, Surface};
pub use tridiagonal::{solve_tridiagonal, solve_tridiagonal_batch};
