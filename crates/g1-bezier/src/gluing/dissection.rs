//! A nested dissection order for the free points, from where their patches lie.

use bspline_core::{Bounds, Point3, Vector3};

/// The rank of each free point. `patches` has each patch's position and free points.
///
/// The patches are halved again and again across their longest extent. A point comes after all those of the halves
/// that it joins, which keeps the Cholesky factor sparse.
pub(super) fn ranks(mut patches: Vec<(Vector3<f64>, Vec<usize>)>, count: usize) -> Vec<usize> {
    sort_by_halves(&mut patches);
    let mut spans = vec![[usize::MAX, 0]; count];
    for (place, (_, free)) in patches.iter().enumerate() {
        free.iter().for_each(|&free| spans[free] = [spans[free][0].min(place), place]);
    }
    let smallest_part = |[first, last]: [usize; 2]| {
        let mut start = 0;
        let mut end = patches.len();
        loop {
            match start + (end - start) / 2 {
                middle if middle > start && last < middle => end = middle,
                middle if middle > start && first >= middle => start = middle,
                _ => return (end, end - start),
            }
        }
    };
    let mut order: Vec<_> =
        spans.into_iter().enumerate().map(|(free, span)| (smallest_part(span), span, free)).collect();
    order.sort_unstable();
    let mut ranks = vec![0; count];
    order.into_iter().enumerate().for_each(|(rank, (.., free))| ranks[free] = rank);
    ranks
}

fn sort_by_halves(patches: &mut [(Vector3<f64>, Vec<usize>)]) {
    if patches.len() < 2 {
        return;
    }
    let axis = Bounds::of(patches.iter().map(|patch| Point3::from(patch.0))).extent().imax();
    let half = patches.len() / 2;
    patches.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (lower, upper) = patches.split_at_mut(half);
    sort_by_halves(lower);
    sort_by_halves(upper);
}
