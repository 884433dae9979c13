//! Models through the public interface.

mod distance;
mod files;
mod flaws;
mod iges_reader;
mod meshes;
mod shapes;
mod topology;
