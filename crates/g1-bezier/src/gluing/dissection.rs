//! The order in which the patches of one quad are joined for solving.

use sparse_solve::frontal::Tree;

use crate::forest::Cell;

/// Patches that together bend no more freely than so many leaves of a quadtree are summed in one go.
const LIGHT: f64 = 4.0;

/// Halves some patches again and again, by short cuts that run between them.
pub(super) fn halved(cells: &[Cell], patches: Vec<usize>) -> Tree {
    if patches.iter().map(|&patch| cells[patch].mass()).sum::<f64>() <= LIGHT {
        return Tree::Elements(patches);
    }
    let cuts = (0..2).filter_map(|axis| Some((best_cut(cells, &patches, axis)?, axis)));
    let Some(((_, at), axis)) = cuts.min_by(|a, b| a.0.0.total_cmp(&b.0.0)) else { return Tree::Elements(patches) };
    let (lower, upper) = patches.iter().partition(|&&patch| cells[patch].low[axis] < at);
    Tree::joint([lower, upper].map(|half| halved(cells, half)))
}

/// Of the cuts across an axis that pass through no cell, the one with the fewest cells along it for each that it cuts
/// off: that ratio, and where it lies.
fn best_cut(cells: &[Cell], patches: &[usize], axis: usize) -> Option<(f64, f64)> {
    let range = |&patch: &usize| [cells[patch].low[axis], cells[patch].low[axis] + cells[patch].size[axis]];
    let mut ranges: Vec<_> = patches.iter().map(range).collect();
    ranges.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut cuts = Vec::new();
    let mut before = 0;
    let mut reach = 0.0_f64;
    for row in ranges.chunk_by(|a, b| a[0] == b[0]) {
        if before > 0 && reach <= row[0][0] + f64::EPSILON {
            cuts.push((row.len() as f64 / before.min(ranges.len() - before) as f64, row[0][0]));
        }
        before += row.len();
        reach = row.iter().fold(reach, |reach, range| reach.max(range[1]));
    }
    cuts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
}
