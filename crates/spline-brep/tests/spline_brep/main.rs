//! Models through the public interface.

mod distance;
mod files;
mod flaws;
mod iges_reader;
mod iges_solids;
mod meshes;
mod sewn;
mod shapes;
mod topology;
