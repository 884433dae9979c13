//! Where to add knots.

use bspline_core::Projector;
use rayon::prelude::*;

use crate::correction::State;
use crate::data::Data;

/// A span with fewer points is not split.
const FEWEST_POINTS: usize = 4;
/// Nor is one below this share of the domain.
const SHORTEST_SPAN: f64 = 1e-3;
/// Each level adds at least this share of control points, which bounds the number of levels.
const LEAST_GROWTH: f64 = 0.12;
/// The share of the error whose spans are halved in one level, far from the goal.
const MOST_MENDED: f64 = 0.85;
/// The same near the goal, where more would overshoot it.
const LEAST_MENDED: f64 = 0.3;
/// The same on the way to a net of a given size.
const MENDED_FOR_FIXED_NET: f64 = 0.8;
/// In tolerances. A nearer point asks for no knots.
const BLAMELESS: f64 = 0.7;
/// In tolerances beyond that, so that a few outliers do not draw all the knots.
const MOST_BLAME: f64 = 2.0;
/// The share of a cell's squared error that is blamed on both directions alike.
const UNDIRECTED: f64 = 0.05;

/// The midpoints, along u and along v, of the spans that hold most of the error. Both are empty at the net's limit.
pub(crate) fn where_the_error_is(state: &State, data: &Data) -> [Vec<f64>; 2] {
    let grid = &state.sheet.grid;
    let (blame, counts) = blame_by_span(state, data);
    let is_fixed = data.options.net.is_some();
    let can_split = |axis: usize, span: usize| {
        let whole = grid.spans[axis].range(grid.cells()[axis] - 1)[1] - grid.spans[axis].range(0)[0];
        is_fixed
            || (blame[axis][span] > 0.0
                && counts[axis][span] >= FEWEST_POINTS
                && grid.length(axis, span) > SHORTEST_SPAN * whole)
    };
    let has_room = |net: [usize; 2], axis: usize| match data.options.net {
        Some(limit) => net[axis] < limit[axis],
        None => (net[axis] + 1) * net[1 - axis] <= data.options.most_control_points,
    };
    let mut spans: Vec<(usize, usize)> =
        (0..2).flat_map(|axis| (0..blame[axis].len()).map(move |span| (axis, span))).collect();
    spans.retain(|&(axis, span)| can_split(axis, span) && has_room(grid.net, axis));
    let worth = |&(axis, span): &(usize, usize)| blame[axis][span] / grid.net[1 - axis] as f64;
    spans.sort_by(|a, b| worth(b).total_cmp(&worth(a)).then(grid.length(b.0, b.1).total_cmp(&grid.length(a.0, a.1))));

    // Near the goal, mend only the worst spans.
    let excess = 1.0 - data.allowed_outside() as f64 / state.outside(data).max(1) as f64;
    let share = if is_fixed { MENDED_FOR_FIXED_NET } else { (MOST_MENDED * excess).max(LEAST_MENDED) };
    let mut wanted = share * spans.iter().map(|&(axis, span)| blame[axis][span]).sum::<f64>();
    let mut extra = [Vec::new(), Vec::new()];
    let mut net = grid.net;
    for (axis, span) in spans {
        if wanted <= 0.0 && (net[0] * net[1]) as f64 > (1.0 + LEAST_GROWTH) * grid.node_count() as f64 {
            break;
        }
        if has_room(net, axis) {
            extra[axis].push(grid.spans[axis].range(span)[0] + grid.length(axis, span) / 2.0);
            net[axis] += 1;
            wanted -= blame[axis][span];
        }
    }
    extra
}

/// Each span's part in the error, and its number of points.
fn blame_by_span(state: &State, data: &Data) -> ([Vec<f64>; 2], [Vec<usize>; 2]) {
    let grid = &state.sheet.grid;
    let residuals = &state.residuals;
    let bins = grid.bin(residuals.len(), |k| residuals[k].uv);
    let projector = Projector::new(&state.sheet.surface);
    let fault = |distance: f64| match (data.options.net, distance / data.tolerance) {
        (Some(_), _) => distance * distance,
        (None, ratio) => (ratio - BLAMELESS).clamp(0.0, MOST_BLAME),
    };
    let of_cell = |cell: usize| {
        let members = || bins.of(cell).iter().map(|&k| &residuals[k as usize]);
        let total: f64 = bins
            .of(cell)
            .iter()
            .zip(members())
            .map(|(&k, r)| f64::from(data.weights[k as usize]) * fault(r.distance()))
            .sum();
        let at = projector.derivatives_at(grid.uv_in(cell, [0.5; 2]));
        let squared: f64 = members().map(|r| f64::from(r.gap.norm_squared())).sum();
        // Knots help along the direction in which the residuals vary, and along the cell's longer side.
        let needs = [(0, at.du), (1, at.dv)].map(|(axis, tangent)| {
            let mut slices = [(bspline_core::Vector3::<f32>::zeros(), 0.0_f32); 4];
            for r in members() {
                let slice = &mut slices[((4.0 * grid.spans[axis].locate(r.uv[axis]).1 + 2.0) as usize).min(3)];
                *slice = (slice.0 + r.gap, slice.1 + 1.0);
            }
            let explained =
                |(sum, count): (bspline_core::Vector3<f32>, f32)| f64::from(sum.norm_squared() / count.max(1.0));
            let whole = slices.into_iter().reduce(|a, b| (a.0 + b.0, a.1 + b.1)).map_or(0.0, explained);
            let variation = (slices.into_iter().map(explained).sum::<f64>() - whole).max(0.0);
            (variation + UNDIRECTED * squared) * tangent.norm() * grid.length(axis, grid.spans_of(cell)[axis])
        });
        needs.map(|need| if need > 0.0 { total * need / (needs[0] + needs[1]) } else { 0.0 })
    };
    let by_cell: Vec<[f64; 2]> = (0..grid.cell_count()).into_par_iter().map(of_cell).collect();

    let mut blame = grid.cells().map(|n| vec![0.0; n]);
    let mut counts = grid.cells().map(|n| vec![0; n]);
    for (cell, shares) in by_cell.iter().enumerate() {
        for (axis, span) in grid.spans_of(cell).into_iter().enumerate() {
            blame[axis][span] += shares[axis];
            counts[axis][span] += bins.of(cell).len();
        }
    }
    (blame, counts)
}
