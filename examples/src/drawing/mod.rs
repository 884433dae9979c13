//! Small SVG pictures of points, curves and surfaces, for the pages in `docs/methods`.
//!
//! The background is left clear, and every colour is a middle tone, so that they suit light and dark pages alike.

mod colour;
mod scene;
mod svg;

pub use colour::Colour;
pub use scene::{BOLD, FINE, Scene};
pub use svg::side_by_side;
