//! Meshes through the public interface.

mod cleaning;
mod connectivity;
mod creases;
mod damage;
mod distance;
mod editing;
mod holes;
mod misuse;
mod repairs;
mod shapes;
mod thinning;
