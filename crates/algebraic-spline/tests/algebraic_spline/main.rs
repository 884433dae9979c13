//! Tests of the public interface.

mod bounds;
mod files;
mod fitting;
mod meshes;
mod options;
mod properties;
mod shapes;
