#![doc = include_str!("../README.md")]

mod clean;
mod clusters;
mod corners;
mod enclose;
mod error;
mod estimate;
mod graph;
mod kdtree;
mod least_box;
mod normals;
mod orient;
mod outline;
mod plane;
mod scatter;
mod thin;
mod thin_plate;
mod vicinity;

pub use clean::{OutlierOptions, distinct, inliers};
pub use clusters::clusters;
pub use corners::Corners;
pub use error::{Error, check_surface};
pub use estimate::{neighbour_count, noise, spacing};
pub use graph::NeighbourGraph;
pub use kdtree::{KdTree, Neighbour};
pub use least_box::least_box_rotation;
pub use normals::{NormalOptions, normals, orient_normals};
pub use outline::{Outline, OutlineOptions, outlines};
pub use plane::{Paraboloid, Plane, tangents};
pub use thin::{thin, thin_to_spacing};
pub use thin_plate::ThinPlate;
