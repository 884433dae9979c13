//! How far points lie from the surface (section 5).

mod bezier;
mod certified;
mod footpoint;
mod global;

pub use global::GlobalBound;
