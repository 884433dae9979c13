//! A layout without user input: decimate, pair the triangles, and improve the quads.

mod annealing;
mod closing;
mod cuts;
mod decimate;
mod fading;
mod flips;
mod kinks;
mod merging;
mod pairing;
mod quadric;
mod quads;
mod refine;
mod relax;
mod shape;
mod turning;

use std::ops::RangeInclusive;

use bspline_core::{Observer, Point3, report};
use scan_mesh::{HalfEdgeId, Mesh};

use crate::base::Base;
use crate::creases::creases;
use crate::{BadOption, Error, Layout};
use decimate::Decimation;

/// Longer edges, as shares of the diagonal, are halved before decimation.
const LONGEST_EDGE: f64 = 0.04;
/// The same for a [thinned] mesh; how far that is decimated; and its rounds of flips, with the squared error that they
/// are held against.
const THINNED_EDGE: f64 = 0.025;
const THINNED_COARSENESS: f64 = 0.12;
const THINNED_FLIPS: usize = 3;
const THINNED_DAMAGE: f64 = 2e-5;
/// While pairing may still leave triangles single, the cost of one.
const SINGLE_COST: f64 = 12.0;
const FINAL_ROUNDS: u64 = 3;
/// Merging frees vertices for decimation, which can bring others together.
const MOST_MERGINGS: usize = 5;
/// Tries at meeting [`Options::most_quads`].
const MOST_TRIES: usize = 8;
/// Beyond these, quads are as small as triangles, or as large as the topology allows.
const COARSENESS: RangeInclusive<f64> = 0.1..=10.0;
/// Each try removes some triangles, however near the last one came.
const MOST_KEPT_PERCENT: usize = 95;

/// Settings of [`automatic`] and [`aligned`](crate::aligned()).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Options {
    /// Mesh edges bent by more than this many radians are creases, which the layout follows. So are the blunter edges
    /// that go on from their tips and corners. Default none.
    pub crease_angle: Option<f64>,
    /// More creases, each by either of its half-edges, such as those of [`Mesh::clear_creases`].
    pub creases: Vec<HalfEdgeId>,
    /// Scales the quads' sides, from 0.1 to 10. At the default of 1 a plain shape gets some 50 to 100 quads, and a
    /// figurine 150 to 300.
    pub coarseness: f64,
    /// Makes the quads larger until there are no more than this, if the topology and the creases allow it.
    /// [`aligned`](crate::aligned()) also makes them smaller, up to this number.
    pub most_quads: Option<usize>,
    /// Places that need smaller quads. One that is listed again gets smaller ones still.
    pub finer_near: Vec<Point3<f64>>,
    /// Detail shorter than this, in the mesh's units, gets no quads of its own: creases and corners that are closer
    /// together are merged. Default 0.
    pub finest: f64,
    /// Places at which that length is larger. One that is listed again gets a larger one still.
    pub coarser_near: Vec<Point3<f64>>,
    /// For [`aligned`](crate::aligned()), how readily irregular corners cancel in pairs, as
    /// [`cross_field::Options::price`]. At the default of 10 nearly all nearby ones do. If a limb or an ear then proves
    /// too distorted to fit, 1.5 keeps its own.
    pub price: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            crease_angle: None,
            creases: Vec::new(),
            coarseness: 1.0,
            most_quads: None,
            finer_near: Vec::new(),
            finest: 0.0,
            coarser_near: Vec::new(),
            price: 10.0,
        }
    }
}

/// Cuts a mesh of any genus, with any borders and pieces, into quads, in time nearly linear in its size.
///
/// Quads are smaller where the shape is thin or intricate, and their sides follow borders and creases.
///
/// ```
/// # use scan_mesh::{Mesh, Point3};
/// # let corners = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 1.0, 0.3], [0.0, 1.0, 0.0]];
/// # let mesh = Mesh::new(corners.map(Point3::from).to_vec(), vec![[0, 1, 2], [0, 2, 3]])?;
/// let mut options = quad_layout::Options::default();
/// options.most_quads = Some(20);
/// let layout = quad_layout::automatic(&mesh, &options, None)?;
/// assert!(layout.is_of(&mesh) && layout.quads().len() <= 20);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, the mesh has no extent, or the observer cancels.
pub fn automatic(mesh: &Mesh, options: &Options, observer: Option<&dyn Observer>) -> Result<Layout, Error> {
    let mut decimation = decimated(mesh, options, LONGEST_EDGE, options.coarseness, observer)?;
    let Some(most) = options.most_quads else { return quadrangulate(decimation.base, observer) };

    // Two triangles make a quad, so more would be in vain.
    decimation.run(f64::INFINITY, most.saturating_mul(2), observer)?;
    let mut best = quadrangulate(decimation.base.clone(), observer)?;
    for _ in 0..MOST_TRIES {
        let before = decimation.triangles();
        let quads = best.quads().len();
        if quads <= most {
            break;
        }
        decimation.run(f64::INFINITY, (before * most / quads).min(before * MOST_KEPT_PERCENT / 100), observer)?;
        let next = quadrangulate(decimation.base.clone(), observer)?;
        best = if next.quads().len() < quads { next } else { best };
    }
    Ok(best)
}

/// The mesh as some thousands of even triangles, smaller where it bends.
pub(crate) fn thinned<'a>(
    mesh: &'a Mesh,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Base<'a>, Error> {
    let mut base = decimated(mesh, options, THINNED_EDGE, THINNED_COARSENESS, observer)?.base;
    let vertices: Vec<_> = base.vertices().collect();
    (0..THINNED_FLIPS).for_each(|_| flips::flip_edges(&mut base, &vertices, THINNED_DAMAGE));
    refine::split_chords(&mut base);
    Ok(base)
}

fn decimated<'a>(
    mesh: &'a Mesh,
    options: &Options,
    longest: f64,
    coarseness: f64,
    observer: Option<&dyn Observer>,
) -> Result<Decimation<'a>, Error> {
    if !COARSENESS.contains(&options.coarseness) {
        return Err(BadOption::Coarseness.into());
    }
    if !(0.0..f64::INFINITY).contains(&options.finest) {
        return Err(BadOption::Finest.into());
    }
    if !options.price.is_finite() {
        return Err(BadOption::Price.into());
    }
    if options.creases.iter().any(|side| side.index() >= mesh.half_edges().len()) {
        return Err(BadOption::Creases.into());
    }
    let by_angle = fading::followed_on(mesh, creases(mesh, options.crease_angle)?);
    let mut base = Base::new(mesh, &[&by_angle[..], &options.creases].concat())?;
    refine::refine(&mut base, longest);
    let mut decimation = Decimation::new(base, options);
    decimation.run(coarseness, 0, observer)?;
    for _ in 0..MOST_MERGINGS {
        if !decimation.merge_close_vertices() {
            break;
        }
        decimation.run(coarseness, 0, observer)?;
    }
    Ok(decimation)
}

fn quadrangulate(mut base: Base, observer: Option<&dyn Observer>) -> Result<Layout, Error> {
    let improve = |base: &mut Base| {
        turning::turn_edges(base);
        closing::close_quads(base);
        relax::relax(base);
        report(observer, "layout", 1.0)
    };
    base.call_witnesses();
    pairing::pair(&mut base, 0, SINGLE_COST);
    improve(&mut base)?;
    pairing::pair(&mut base, 1, SINGLE_COST);
    quads::remove_triangles(&mut base);
    improve(&mut base)?;
    for round in 0..FINAL_ROUNDS {
        pairing::pair(&mut base, 2 + round, shape::FORBIDDEN);
        improve(&mut base)?;
    }
    // Pairing leaves a triangle single again only to mend a corner that was forbidden.
    quads::remove_triangles(&mut base);
    kinks::crease_kinks(&mut base);
    Ok(quads::layout(base))
}
