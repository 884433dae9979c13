//! What the stages of a fit ask of a construction.

use crate::work::Work;
use crate::{Error, Options};

/// A way to make G1 patches.
pub(crate) trait Builder {
    /// Makes the first patches, as sound as it can within an effort. It may split leaves.
    fn start(&mut self, work: &mut Work, most_effort: usize) -> Result<(), Error>;

    /// Fits G1 patches over the present leaves, making none unsound, and brings feet and anchors up to date.
    fn improve(&mut self, work: &mut Work) -> Result<(), Error>;

    /// Takes note that leaves were split: `parents` has the old number of each.
    fn inherit(&mut self, parents: &[usize]);

    /// A copy to go back to.
    fn saved(&self) -> Box<dyn Builder>;

    /// Takes away what patches with these errors can do without.
    fn prune(&mut self, _work: &mut Work, _errors: &[f64]) {}

    /// Splits the wanted leaves, in order as long as there is room. Returns whether there were any.
    fn split(&mut self, work: &mut Work, wanted: Vec<usize>, options: &Options) -> bool {
        let before = work.nets.len();
        let mut marked = vec![false; before];
        let mut count = before;
        for leaf in wanted {
            if count + 3 <= options.most_patches && work.forest.leaves[leaf].level < options.deepest {
                count += 3 * work.forest.mark(leaf, &mut marked);
            }
        }
        if count > before {
            self.inherit(&work.split(&marked));
        }
        count > before
    }
}
