#![doc = include_str!("../README.md")]

mod approximate;
mod banded;
mod bezier;
mod bounds;
mod box_tree;
mod coons;
mod crossing;
mod curvature;
mod curve;
mod curve_fit;
mod degree;
mod error;
mod frame;
mod interpolate;
mod knots;
mod observer;
mod parameterization;
mod points;
mod projection;
mod rebase;
mod regularity;
#[cfg(feature = "serde")]
mod serialize;
mod simd;
mod spans;
#[doc(hidden)]
pub mod support;
mod surface;
mod tridiagonal;

pub use banded::BandedMatrix;
pub use bounds::Bounds;
pub use box_tree::BoxTree;
pub use crossing::crossing_triangles;
pub use curvature::{Curvature, SurfaceDerivatives};
pub use curve::Curve;
pub use degree::MAX_DEGREE;
pub use error::Error;
pub use frame::Frame;
pub use interpolate::Spacing;
pub use knots::KnotVector;
pub use nalgebra::{Point2, Point3, Vector2, Vector3};
pub use observer::{Cancelled, Observer, report};
pub use parameterization::Parameterization;
pub use points::{ToPoint, to_points};
pub use projection::{Foot, Projector};
pub use regularity::WeakSpot;
pub use simd::vectorized;
pub use spans::Spans;
pub use surface::{Direction, Surface};
pub use tridiagonal::{solve_tridiagonal, solve_tridiagonal_batch};
