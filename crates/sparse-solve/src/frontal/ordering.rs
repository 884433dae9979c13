//! Joins many small elements as the approximate minimum degree order of their unknowns does (Amestoy, Davis and Duff,
//! 1996).

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::amd;

use super::joining::joined;
use super::tree::Tree;
use crate::{Error, SymmetricMatrix};

/// So many elements are summed in one go, as a joint costs more than it would save on them.
const MOST_SUMMED: usize = 32;
/// A long strip is peeled from its ends, and so deep a tree would overflow the stack. A region stops growing at this
/// depth, and is [joined] in rounds.
const DEEPEST: usize = 48;

struct Region {
    tree: Tree,
    depth: usize,
    /// The turns of its unknowns that are not eliminated yet, the next one last.
    turns: Vec<usize>,
}

/// A tree of all elements, given the unknowns of each, which are below `count`.
///
/// # Errors
///
/// [`Error::Entry`] if an unknown is not, and [`Error::TooLarge`] if memory runs out.
pub fn by_least_degree(unknowns: &[&[usize]], count: usize) -> Result<Tree, Error> {
    let turns = turns(unknowns, count)?;
    // Each region waits for its next turn. The last list is of those that have none.
    let mut waiting: Vec<Vec<Region>> = (0..=count).map(|_| Vec::new()).collect();
    for (element, own) in unknowns.iter().enumerate() {
        let region = Region::new(Tree::Elements(vec![element]), 0, own.iter().map(|&unknown| turns[unknown]).collect());
        waiting[region.next_turn().unwrap_or(count)].push(region);
    }
    for turn in 0..count {
        let mut regions = std::mem::take(&mut waiting[turn]);
        regions.sort_by_key(|region| region.tree.size());
        if let Some(mut region) = regions.into_iter().reduce(Region::joined_with) {
            region.turns.pop();
            waiting[region.next_turn().unwrap_or(count)].push(region);
        }
    }
    Ok(joined(waiting.into_iter().flatten().map(|region| region.tree).collect(), unknowns))
}

/// The place of each unknown in the order.
fn turns(unknowns: &[&[usize]], count: usize) -> Result<Vec<usize>, Error> {
    let mut entries = Vec::new();
    for own in unknowns {
        own.iter().for_each(|&row| entries.extend(own.iter().map(|&column| (row, column, 0.0))));
    }
    let matrix = SymmetricMatrix::from_triplets(count, &entries)?;
    let needed = amd::order_scratch::<usize>(count, matrix.lower().nnz());
    let mut scratch = MemBuffer::try_new(needed).map_err(|_| Error::TooLarge)?;
    let mut order = vec![0; count];
    let mut turns = vec![0; count];
    amd::order(&mut order, &mut turns, matrix.upper().symbolic(), Default::default(), MemStack::new(&mut scratch))
        .map_err(|_| Error::TooLarge)?;
    Ok(turns)
}

impl Region {
    fn new(tree: Tree, depth: usize, mut turns: Vec<usize>) -> Self {
        turns.sort_by(|a, b| b.cmp(a));
        turns.dedup();
        Self { tree, depth, turns }
    }

    fn next_turn(&self) -> Option<usize> {
        self.turns.last().copied().filter(|_| self.depth < DEEPEST)
    }

    fn joined_with(self, other: Self) -> Self {
        let turns = [self.turns, other.turns].concat();
        match [self.tree, other.tree] {
            [Tree::Elements(a), Tree::Elements(b)] if a.len() + b.len() <= MOST_SUMMED => {
                Self::new(Tree::Elements([a, b].concat()), 0, turns)
            }
            branches => Self::new(Tree::joint(branches), self.depth.max(other.depth) + 1, turns),
        }
    }
}
