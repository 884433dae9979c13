//! Models through the public interface.

mod distance;
mod files;
mod meshes;
mod shapes;
mod topology;
