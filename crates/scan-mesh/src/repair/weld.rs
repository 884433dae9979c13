use bspline_core::BoxTree;
use bspline_core::support::DisjointSets;
use nalgebra::Point3;

use crate::edges::{ends, for_each_edge};

/// For each vertex, the lowest-numbered one that it is merged with.
///
/// Two vertices within `tolerance` merge if an edge joins them or both lie on borders. Sheets that are sound and
/// merely touch therefore stay apart.
pub(super) fn weld(points: &[Point3<f64>], triangles: &[[u32; 3]], tolerance: f64) -> Vec<u32> {
    let mut sets = DisjointSets::new(points.len());
    let mut on_border = vec![false; points.len()];
    let at = |vertex: u32| points[vertex as usize];
    for_each_edge(points.len(), triangles, |sides| {
        let [a, b] = ends(triangles, sides[0]);
        if (at(a) - at(b)).norm_squared() <= tolerance * tolerance {
            sets.join(a as usize, b as usize);
        }
        // Repeats of one triangle do not close each other's edges.
        let apex = |k: usize| triangles.as_flattened()[sides[k].previous().index()];
        if sides.len() % 2 == 1 || (1..sides.len()).all(|k| apex(k) == apex(0)) {
            (on_border[a as usize], on_border[b as usize]) = (true, true);
        }
    });

    // Exact copies first: in a triangle soup they are nearly all there is.
    let mut loose: Vec<_> = (0..points.len())
        .filter(|&k| on_border[k])
        .map(|k| (points[k].coords.data.0[0].map(f64::to_bits), k as u32))
        .collect();
    rayon::slice::ParallelSliceMut::par_sort_unstable(&mut loose[..]);
    loose
        .dedup_by(|later, first| (later.0 == first.0).then(|| sets.join(first.1 as usize, later.1 as usize)).is_some());

    // Each vertex not yet claimed claims those around it, so that a row of close vertices does not shrink to one.
    let tree = BoxTree::new(loose.len() as u32, |k| [at(loose[k].1); 2]);
    let mut claimed = vec![false; loose.len()];
    let bound = (tolerance * tolerance).next_up();
    for (k, &(_, vertex)) in loose.iter().enumerate() {
        if !claimed[k] {
            tree.search(&at(vertex), bound, |other| {
                if !std::mem::replace(&mut claimed[other], true)
                    && (at(loose[other].1) - at(vertex)).norm_squared() < bound
                {
                    sets.join(vertex as usize, loose[other].1 as usize);
                }
                bound
            });
        }
    }
    (0..points.len()).map(|vertex| sets.find(vertex) as u32).collect()
}
