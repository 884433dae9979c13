//! Networks over generated meshes.

mod normal_curves;
mod solids;
