//! A layout of few quads that follow the shape: a cross field, a seamless map along it, the lines out of its
//! singularities, whole numbers of quads between those, and a smooth map to the quads.

mod carrier;
mod cells;
mod charts;
mod corners;
mod cutting;
mod descent;
mod distortion;
mod element;
mod equations;
mod grid;
mod lines;
mod map;
mod motion;
mod parts;
mod planes;
mod quantize;
mod relax;
mod seamless;
mod spread;
mod tracing;

use bspline_core::{Observer, report};
use cross_field::Field;
use rayon::prelude::*;
use scan_mesh::Mesh;

use crate::{Error, Layout, Options};
use carrier::Carrier;
use cells::Cells;
use grid::Grid;
use lines::Lines;
use map::Map;
use quantize::Problem;
use tracing::Tracing;

/// The lower prices that are tried in turn if the map stays tangled, as more singularities leave it less distorted.
const LOWER_PRICES: [f64; 2] = [1.5, 0.5];
/// The least prices, and the multiples of the usual scale, that are tried in turn under [`Options::most_quads`].
const COARSER_FIELDS: [[f64; 2]; 3] = [[4.0, 1.3], [8.0, 2.0], [20.0, 4.0]];
/// The tangents of the largest angle by which a side may leave the field, in the order in which they are tried.
const SLACKS: [f64; 2] = [0.9, 0.55];
/// So many searches for the counts run side by side.
const SEARCHES: u64 = 4;
/// The lines out of more singularities cross too often. More quads than the second are not few, unless asked for.
const MOST_SINGULARITIES: usize = 120;
const MOST_QUADS: usize = 1000;
/// No coarser field makes few enough of so many.
const HOPELESS_SINGULARITIES: usize = 2 * MOST_SINGULARITIES;

const TOO_MANY: Error = Error::Unaligned("following the shape takes too many quads");

/// Cuts a mesh into few quads whose sides follow its principal directions, borders and creases.
///
/// If [`Options::most_quads`] is set, it halves the widest strips up to that number, but none that is narrower than 3%
/// of the diagonal. [`Options::coarseness`] scales the features that it passes over. Unlike
/// [`automatic`](crate::automatic()), it can fail on a sound mesh.
///
/// ```
/// # use scan_mesh::{Mesh, Point3};
/// # let corners = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
/// # let rectangle = Mesh::new(corners.map(Point3::from).to_vec(), vec![[0, 1, 2], [0, 2, 3]])?;
/// let layout = quad_layout::aligned(&rectangle, &Default::default(), None)?;
/// assert_eq!(layout.quads().len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::Unaligned`] if it finds no such layout within that limit, or else within 1,000 quads. Also if an option is
/// out of range, the mesh has no extent, or the observer cancels.
pub fn aligned(mesh: &Mesh, options: &Options, observer: Option<&dyn Observer>) -> Result<Layout, Error> {
    let carrier = Carrier::new(mesh, options, observer)?;
    let lower = LOWER_PRICES.into_iter().filter(|&price| price < options.price).map(|price| [price, 1.0]);
    let coarser = COARSER_FIELDS.map(|[price, scale]| [price.max(options.price), scale]);
    let coarser = coarser.into_iter().filter(|_| options.most_quads.is_some());
    let mut result = Err(TOO_MANY);
    let mut tried = Vec::new();
    for [price, scale] in [[options.price, 1.0]].into_iter().chain(lower).chain(coarser) {
        if price < options.price && result.as_ref().is_err_and(|error| *error == TOO_MANY) {
            continue;
        }
        let mut settings = cross_field::Options::default();
        settings.creases.clone_from(&carrier.creases);
        settings.price = price;
        settings.scale *= scale * options.coarseness;
        let field = cross_field::smoothest(&carrier.mesh, &settings, observer)?;
        if field.singularities() == tried && !tried.is_empty() {
            continue;
        }
        tried = field.singularities().to_vec();
        result = along(&field, &carrier, options, observer);
        if !matches!(result, Err(Error::Unaligned(_))) || tried.len() > HOPELESS_SINGULARITIES {
            break;
        }
    }
    result
}

fn along(
    field: &Field,
    carrier: &Carrier,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Layout, Error> {
    if field.singularities().len() > MOST_SINGULARITIES {
        return Err(TOO_MANY);
    }
    let seamless = seamless::seamless(carrier, field, observer)?;
    let with_slack = |slack: f64| {
        report(observer, "layout", 1.0)?;
        let mut tracing = Tracing::new(Lines::new(&carrier.mesh, field, &seamless), &carrier.creases, slack)?;
        let cells = Cells::new(&mut tracing)?;
        let grid = fewest_quads(&cells, &tracing)?;
        if grid.len() > options.most_quads.unwrap_or(MOST_QUADS) {
            return Err(TOO_MANY);
        }
        let grid = grid.filled_to(options.most_quads.unwrap_or(0))?;
        Map::new(carrier, &tracing.lines, &cells, grid, &seamless, observer)?.layout(observer)
    };
    with_slack(SLACKS[0]).or_else(|error| match error {
        Error::Unaligned(_) if error != TOO_MANY => with_slack(SLACKS[1]),
        error => Err(error),
    })
}

fn fewest_quads<'a>(cells: &'a Cells, tracing: &Tracing) -> Result<Grid<'a>, Error> {
    let problem = Problem::new(cells, &tracing.all);
    let found: Vec<_> = (0..SEARCHES).into_par_iter().filter_map(|seed| problem.solve(seed)).collect();
    let cheapest = found.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
    cheapest.map(|found| found.0).ok_or(Error::Unaligned("no whole numbers of quads suit the lines along the field"))
}
