//! Models through the public interface.

mod distance;
mod files;
mod flaws;
mod iges_reader;
mod meshes;
mod sewn;
mod shapes;
mod topology;
