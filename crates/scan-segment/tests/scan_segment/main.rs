//! Segmentation and triangulation of shapes whose faces and topology are known.

mod clouds;
mod meshes;
mod refusals;
mod shapes;
mod triangulation;
