#![doc = include_str!("../README.md")]

mod auto;
mod bad_option;
mod cause;
mod choice;
mod cloud;
mod convert;
mod destination;
mod diagnosis;
mod error;
mod fit;
mod flaws;
mod form;
mod implicit;
mod input;
mod outcome;
mod part;
mod piece;
mod recentre;
mod repair;
pub mod samples;
mod segment;
mod tolerance;
mod trimmed;
mod warning;

pub use auto::{AutoOptions, Cage, auto};
pub use bad_option::BadOption;
pub use bspline_core::{Observer, Point2, Point3, ToPoint, Vector2, Vector3, to_points};
pub use cause::Cause;
pub use choice::Choice;
pub use convert::{ConvertOptions, convert};
pub use destination::{Destination, OutputFormat};
pub use diagnosis::{Diagnosis, Signs, diagnose};
pub use error::Error;
pub use fit::{FitOptions, Method, fit};
pub use form::Form;
pub use implicit::{ImplicitOptions, ImplicitOutcome, check_implicit, implicit};
pub use input::Input;
pub use outcome::{Outcome, Seconds, check};
pub use part::{Design, DesignedFace, PartOptions, part};
pub use segment::{Cut, Regions, SegmentOptions, regions, segment};
pub use tolerance::{Length, Tolerance};
pub use warning::Warning;
pub use {
    algebraic_spline, analytic, bspline_core, cross_field, dbs_param, g1_bezier, geodesic_grid, lsq_fit,
    manifold_learn, nalgebra, part_rebuild, pointcloud, primitive_fit, quad_layout, scan_io, scan_mesh, scan_segment,
    sparse_solve, spline_brep,
};
