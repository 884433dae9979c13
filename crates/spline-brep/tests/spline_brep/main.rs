//! Models through the public interface.

mod distance;
mod files;
mod flaws;
mod meshes;
mod shapes;
mod topology;
