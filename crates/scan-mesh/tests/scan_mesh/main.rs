//! Meshes through the public interface.

mod connectivity;
mod distance;
mod holes;
mod repairs;
mod shapes;
