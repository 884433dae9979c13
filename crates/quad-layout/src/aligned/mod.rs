//! A layout of few quads that follow the shape: a cross field, a seamless map along it, the lines out of its
//! singularities, whole numbers of quads between those, and a smooth map to the quads.

mod carrier;
mod cells;
mod charts;
mod cutting;
mod distortion;
mod grid;
mod lines;
mod motion;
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
use charts::Charts;
use grid::Grid;
use lines::Lines;
use quantize::Problem;
use relax::relax;
use tracing::Tracing;

/// The field's price and scale, as multiples of the usual ones, in the order in which they are tried. The second keeps
/// more singularities, and serves if the first leaves the map tangled. The others are tried only under
/// [`Options::most_quads`].
const FIELDS: [[f64; 2]; 5] = [[3.0, 1.0], [1.0, 1.0], [8.0, 1.3], [16.0, 2.0], [40.0, 4.0]];
const FINER_FIELD: usize = 1;
/// The tangents of the largest angle by which a side may leave the field, in the order in which they are tried.
const SLACKS: [f64; 2] = [0.9, 0.55];
/// So many searches for the counts run side by side.
const SEARCHES: u64 = 4;
const POLISHINGS: usize = 14;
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
    let mut result = Err(TOO_MANY);
    for (turn, [price, scale]) in FIELDS.into_iter().enumerate() {
        let is_crowded = result.as_ref().is_err_and(|error| *error == TOO_MANY);
        if (turn == FINER_FIELD && is_crowded) || (turn > FINER_FIELD && options.most_quads.is_none()) {
            continue;
        }
        let mut settings = cross_field::Options::default();
        settings.creases.clone_from(&carrier.creases);
        settings.price *= price;
        settings.scale *= scale * options.coarseness;
        let field = cross_field::smoothest(&carrier.mesh, &settings, observer)?;
        result = along(&field, &carrier, options, observer);
        if !matches!(result, Err(Error::Unaligned(_))) || field.singularities().len() > HOPELESS_SINGULARITIES {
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
        let charts = Charts::new(&tracing.lines, &cells, &grid);
        let flats = relax(&carrier.mesh, field, &charts.corners(), Some(&seamless), POLISHINGS, observer)?;
        let placements = spread::placements(&charts, &grid, &flats).ok_or(cutting::OVERLAP)?;
        cutting::layout(carrier, &grid, &flats, &placements)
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
