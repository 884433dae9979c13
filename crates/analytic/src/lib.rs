#![doc = include_str!("../README.md")]

mod chart;
mod distance;
mod primitive;

pub use chart::across;
pub use nalgebra::{Point2, Point3, Vector3};
pub use primitive::{Kind, Primitive};
