//! Which knots to add for a patch that is too far from the scan.

use quad_layout::Side;

use super::plan::{Plan, WHOLE, reach, steps};
use crate::soundness::SOUND;
use crate::work::Work;

/// Both directions are cut if the gaps vary along one by more than this share of what they do along the other.
const BOTH_WAYS: f64 = 0.7;
/// A neighbouring span is cut in place of a patch's own if it is this many times as wide.
const MUCH_WIDER: f64 = 2.0;
/// No span is cut that is narrower than so many tolerances.
const NARROWEST: f64 = 1.5;
/// The same while the patches follow the layout's map, which is singular at irregular corners: a share of the
/// diagonal, and so many tolerances.
const NARROWEST_AT_FIRST: f64 = 0.03;
const NARROWEST_OVER_TOLERANCE: f64 = 10.0;
/// A patch is held by an edge if its gaps there are this share of its largest.
const AT_EDGE: f64 = 0.75;
/// A span turns by no more than this, unless it is shorter than the first share of the diagonal. None is longer than
/// the second.
const WIDEST_TURN: f64 = 42.0_f64.to_radians();
const SHORT: f64 = 0.15;
const LONG: f64 = 0.4;

impl Plan {
    /// Halves a patch along each axis on which it turns far, whatever its error. So few knots cost little, and a
    /// polynomial that is only just near enough has the wrong curvature. An unsound one that spans its face is halved too,
    /// as it ties the corners to each other.
    pub fn halve_if_bent(&mut self, work: &Work, leaf: usize) {
        let cell = work.forest.leaves[leaf];
        let tangents: Vec<_> = work.nets[leaf].on_grid([0.0, 0.5, 1.0]).collect();
        for axis in 0..2 {
            let tangent = |along: usize| tangents[[3 * along + 1, 3 + along][axis]][1 + axis];
            let is_long = tangent(1).norm() > SHORT;
            let turn = tangent(0).angle(&tangent(1)) + tangent(1).angle(&tangent(2));
            let is_tied_up = work.margins[leaf] < SOUND && cell.size[axis] == 1.0;
            if (is_long && turn > WIDEST_TURN) || tangent(1).norm() > LONG || is_tied_up {
                let middle = steps(cell.low[axis] + cell.size[axis] / 2.0);
                self.share(work.forest.layout, Side { quad: cell.quad, k: axis }, middle);
                self.share(work.forest.layout, Side { quad: cell.quad, k: axis + 2 }, WHOLE - middle);
            }
        }
    }

    /// Frees a patch where it is held most: on an edge that lacks its knots, or else between its own.
    pub fn free(&mut self, before: &Self, work: &Work, leaf: usize) {
        let layout = work.forest.layout;
        let cell = work.forest.leaves[leaf];
        let gaps: Vec<_> = work.sample_gaps(leaf).collect();
        let counts = work.samples(leaf).0.map(<[f64]>::len);
        let gap = |axis: usize, along: usize, across: usize| {
            gaps[[along * counts[1] + across, across * counts[1] + along][axis]]
        };
        let variation = |axis: usize| {
            let steps =
                (0..counts[axis] - 1).flat_map(|along| (0..counts[1 - axis]).map(move |across| (along, across)));
            steps.map(|(i, j)| (gap(axis, i + 1, j) - gap(axis, i, j)).norm()).sum::<f64>() * cell.scale[axis]
                / counts[1 - axis] as f64
        };
        let widths = work.nets[leaf].widths();
        let narrowest = match work.follows_layout {
            true => NARROWEST_AT_FIRST.max(NARROWEST_OVER_TOLERANCE * work.tolerance),
            false => NARROWEST * work.tolerance,
        };
        let variations =
            [0, 1].map(|axis| if widths[axis] * cell.scale[axis] > narrowest { variation(axis) } else { 0.0 });
        let largest = gaps.iter().map(|gap| gap.norm()).fold(0.0, f64::max);
        for axis in (0..2).filter(|&axis| variations[axis] > BOTH_WAYS * variations[1 - axis]) {
            let spans = &work.forest.grids[cell.quad].1[axis];
            let own = spans.at(cell.low[axis]);
            let near = own.saturating_sub(1)..spans.len().min(own + 2);
            let wider = near.max_by(|&a, &b| spans.width(a).total_cmp(&spans.width(b)));
            let span = wider.filter(|&wider| spans.width(wider) > MUCH_WIDER * spans.width(own)).unwrap_or(own);
            let [low, high] = spans.range(span).map(steps);
            let middle = (low + high) / 2;
            let is_holding = |&k: &usize| {
                let rim = if k == 0 || k == 3 { 0 } else { counts[1 - axis] - 1 };
                cell.side_start(k)[1] == 0.0
                    && (0..counts[axis]).any(|along| gap(axis, along, rim).norm() > AT_EDGE * largest)
            };
            let mut is_freed = false;
            for side in [axis, axis + 2].into_iter().filter(is_holding).map(|k| Side { quad: cell.quad, k }) {
                let along = |at: u32| if side.k < 2 { at } else { WHOLE - at };
                // The coarsest knot that cuts out the span, and that the edge lacks.
                let mut ancestors: Vec<_> =
                    (reach(middle).ilog2()..WHOLE.ilog2()).map(|level| (middle >> level | 1) << level).collect();
                ancestors.retain(|&at| !before.is_shared(layout, side, along(at)));
                if let Some(&at) = ancestors.last() {
                    self.share(layout, side, along(at));
                    is_freed = true;
                }
            }
            if !is_freed {
                self.insert((cell.quad, axis, middle));
            }
        }
    }
}
