#![doc = include_str!("../README.md")]

mod clean;
mod error;
mod estimate;
mod graph;
mod kdtree;
mod normals;
mod orient;
mod plane;
mod thin;

pub use clean::{OutlierOptions, distinct, inliers};
pub use error::{Error, check_surface};
pub use estimate::{neighbour_count, noise, spacing};
pub use graph::NeighbourGraph;
pub use kdtree::{KdTree, Neighbour};
pub use normals::{NormalOptions, normals, orient_normals};
pub use plane::{Plane, tangents};
pub use thin::{thin, thin_to_spacing};
