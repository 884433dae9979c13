//! The linear equations between control points that make seams G1.

use quad_layout::Side;

use crate::Seam;
use crate::bernstein::{binomial, restricted, restriction};
use crate::forest::Forest;
use crate::net::Net;
use bspline_core::support::Elimination;

/// The cubic coefficients of a quartic curve's derivative, from the differences of its quintic control points.
const CUBIC: [[f64; 5]; 4] = [
    [1.0, 0.0, 0.0, 0.0, 0.0],
    [-1.0 / 3.0, 4.0 / 3.0, 0.0, 0.0, 0.0],
    [0.0, 0.0, 0.0, 4.0 / 3.0, -1.0 / 3.0],
    [0.0, 0.0, 0.0, 0.0, 1.0],
];
const FIFTH_DIFFERENCE: [f64; 6] = [-1.0, 5.0, -10.0, 10.0, -5.0, 1.0];

/// Along a seam C(t), the inward derivatives obey DL + DR = α(t) C′(t). On a layout edge α is
/// a₀(1 − t)² − a₁t², with the `factors` of its two corners; inside a quad it is 0.
///
/// Control point `k` of leaf `moving[l]` is unknown `36 l + k`. The other leaves stay as they are.
pub(super) fn eliminate(forest: &Forest, moving: &[usize], factors: &[[f64; 4]]) -> Elimination {
    let mut firsts = vec![None; forest.leaves.len()];
    moving.iter().zip(0..).for_each(|(&leaf, k)| firsts[leaf] = Some(36 * k));
    let near = forest.seams().iter().copied().filter(|seam| seam.patches.iter().any(|&leaf| firsts[leaf].is_some()));
    let mut seams: Vec<_> = near.map(|seam| (gluing(forest, factors, &seam), seam)).collect();
    // Plain seams first, and large patches before small ones, keeps every unknown's reach short.
    seams.sort_by_key(|(alpha, seam)| (alpha.is_some(), seam.patches.map(|leaf| forest.leaves[leaf].level)));
    let mut elimination = Elimination::new(moving.iter().flat_map(|&leaf| [forest.leaves[leaf].level; 36]).collect());
    let point = |seam: &Seam, which: usize, along, inward| {
        firsts[seam.patches[which]].map(|first| first + Net::index(seam.sides[which], along, inward) as u32)
    };
    for (_, seam) in &seams {
        for (k, weights) in restriction(seam.range).into_iter().enumerate() {
            let other = (0..6).map(|j| (point(seam, 1, j, 0), -weights[j]));
            elimination.require(other.chain([(point(seam, 0, k, 0), 1.0)]));
        }
    }
    for (alpha, seam) in seams.iter().filter(|(_, seam)| !seam.is_crease) {
        let point = |which, along, inward| point(seam, which, along, inward);
        let scale = seam.range[0] - seam.range[1];
        if alpha.is_some() {
            // α C′ has to be a quintic, like the left side.
            elimination.require((0..6).map(|k| (point(0, k, 0), FIFTH_DIFFERENCE[k])));
        }
        for (k, weights) in restriction(seam.range).into_iter().enumerate() {
            let mut row: Vec<_> = vec![(point(0, k, 1), 1.0), (point(0, k, 0), -1.0)];
            row.extend(
                (0..6).flat_map(|j| [(point(1, j, 1), scale * weights[j]), (point(1, j, 0), -scale * weights[j])]),
            );
            for (alpha, i) in
                alpha.iter().flat_map(|alpha| (k.saturating_sub(3)..=k.min(2)).map(move |i| (alpha[i], i)))
            {
                let share = alpha * binomial(2, i) * binomial(3, k - i) / binomial(5, k);
                let difference = |j: usize| {
                    [(point(0, j + 1, 0), -share * CUBIC[k - i][j]), (point(0, j, 0), share * CUBIC[k - i][j])]
                };
                row.extend((0..5).flat_map(difference));
            }
            elimination.require(row);
        }
    }
    elimination
}

/// The Bernstein coefficients of α along a seam, unless it is zero.
fn gluing(forest: &Forest, factors: &[[f64; 4]], seam: &Seam) -> Option<[f64; 3]> {
    let cell = forest.leaves[seam.patches[0]];
    let k = seam.sides[0];
    let [along, inward] = cell.side_start(k);
    let side = Side { quad: cell.quad, k };
    let [start, end] = [side, side.turned(1)].map(|side| factors[side.quad][side.k]);
    (inward == 0.0 && (start != 0.0 || end != 0.0))
        .then(|| restricted([start, 0.0, -end], [along, along + cell.size.x]))
}
