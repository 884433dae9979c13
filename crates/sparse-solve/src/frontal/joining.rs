//! Joins regions in rounds of pairs, first those that leave the fewest unknowns on their common outline.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::tree::{Tree, unknowns_of};

/// A round considers one in so many of the neighbouring pairs, the cheapest.
const ROUND: usize = 3;

/// For each set of regions, rising, how many unknowns belong to just those. No set has fewer than two.
type Shared = BTreeMap<Vec<usize>, usize>;

/// One tree of these regions, given the unknowns of each element.
pub fn joined(regions: Vec<Tree>, unknowns: &[&[usize]]) -> Tree {
    let mut shared = shared_by(&regions, unknowns);
    let mut regions: Vec<_> = regions.into_iter().map(Some).collect();
    while !shared.is_empty() {
        let mut owners = Vec::from_iter(0..regions.len());
        let mut is_taken = vec![false; regions.len()];
        for [a, b] in cheapest_pairs(&shared, regions.len()) {
            if !is_taken[a] && !is_taken[b] {
                is_taken[a] = true;
                is_taken[b] = true;
                owners[b] = a;
                regions[a] = regions[a].take().zip(regions[b].take()).map(|both| Tree::joint(both.into()));
            }
        }
        shared = counted(shared.into_iter().map(|(set, count)| (set.into_iter().map(|k| owners[k]).collect(), count)));
    }
    balanced(regions.into_iter().flatten().collect())
}

fn shared_by(regions: &[Tree], unknowns: &[&[usize]]) -> Shared {
    let of_region = |(region, tree): (usize, &Tree)| {
        let mut elements = Vec::new();
        tree.list_elements(&mut elements);
        unknowns_of(&elements, unknowns).into_iter().map(move |unknown| (unknown, region))
    };
    let mut uses: Vec<_> = regions.par_iter().enumerate().flat_map_iter(of_region).collect();
    uses.par_sort_unstable();
    let sets = uses.chunk_by(|a, b| a.0 == b.0).filter(|uses| uses.len() > 1);
    counted(sets.map(|uses| (uses.iter().map(|own| own.1).collect(), 1)))
}

fn counted(sets: impl Iterator<Item = (Vec<usize>, usize)>) -> Shared {
    let mut shared = Shared::new();
    for (mut set, count) in sets {
        set.sort_unstable();
        set.dedup();
        if set.len() > 1 {
            *shared.entry(set).or_default() += count;
        }
    }
    shared
}

fn cheapest_pairs(shared: &Shared, regions: usize) -> Vec<[usize; 2]> {
    let mut outlines = vec![0; regions];
    let mut savings = Vec::new();
    for (set, &count) in shared {
        // An unknown that only a pair has leaves both outlines. Any other is then on one instead of two.
        let saving = if set.len() == 2 { 2 * count } else { count };
        for (k, &region) in set.iter().enumerate() {
            outlines[region] += count;
            savings.extend(set[..k].iter().map(|&other| ([other, region], saving)));
        }
    }
    savings.sort_unstable();
    let priced = |same: &[([usize; 2], usize)]| {
        let [a, b] = same[0].0;
        (outlines[a] + outlines[b] - same.iter().map(|own| own.1).sum::<usize>(), [a, b])
    };
    let mut pairs: Vec<_> = savings.chunk_by(|a, b| a.0 == b.0).map(priced).collect();
    pairs.sort_unstable();
    pairs[..pairs.len().div_ceil(ROUND)].iter().map(|pair| pair.1).collect()
}

/// One tree of regions that share nothing.
fn balanced(mut regions: Vec<Tree>) -> Tree {
    if regions.len() < 2 {
        return regions.pop().unwrap_or(Tree::Elements(Vec::new()));
    }
    let upper = regions.split_off(regions.len() / 2);
    Tree::joint([regions, upper].map(balanced))
}
