//! A layout without user input: decimate, pair the triangles, split.

mod decimate;
mod features;
mod pairing;
mod quadric;
mod quads;

use bspline_core::Observer;
use scan_mesh::Mesh;

use crate::base::Base;
use crate::{Error, Layout};

/// Settings of [`automatic`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Mesh edges bent by more than this many radians are creases, which the layout follows. Default none.
    pub crease_angle: Option<f64>,
    /// About how many quads to make.
    pub quads: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { crease_angle: None, quads: 300 }
    }
}

/// Cuts a mesh of any genus, with any borders and pieces, into quads.
pub fn automatic(mesh: &Mesh, options: &Options, observer: Option<&dyn Observer>) -> Result<Layout, Error> {
    let mut base = Base::new(mesh, &features::creases(mesh, options.crease_angle)?)?;
    features::refine(&mut base);
    decimate::decimate(&mut base, options.quads * 10 / 22, observer)?;
    let polygons = pairing::pair(&base);
    Ok(quads::split(base, &polygons))
}
