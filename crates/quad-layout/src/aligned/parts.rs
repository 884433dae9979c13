//! The surroundings of some triangles, in parts that can be relaxed side by side.

use bspline_core::support::DisjointSets;

use super::element::Element;

/// No other part has any of its unknowns or elements.
#[derive(Default)]
pub(super) struct Part<'a> {
    /// They rise.
    pub unknowns: Vec<usize>,
    /// All that depend on those.
    pub elements: Vec<&'a Element>,
}

/// The parts that reach so many rings from the seeds, with only the unknowns below `count`.
pub(super) fn around<'a>(seeds: Vec<&'a Element>, all: &'a [Element], rings: usize, count: usize) -> Vec<Part<'a>> {
    let local = |own: &'a Element| own.terms.iter().map(|term| term.0).filter(|&unknown| unknown < count);
    let mut is_free = vec![false; count];
    let mut near = seeds;
    for _ in 0..rings {
        near.iter().flat_map(|own| local(own)).for_each(|unknown| is_free[unknown] = true);
        near = all.iter().filter(|own| local(own).any(|unknown| is_free[unknown])).collect();
    }
    let free = |own: &'a Element| local(own).filter(|&unknown| is_free[unknown]);
    let mut sets = DisjointSets::new(count);
    for own in &near {
        for (unknown, next) in free(own).zip(free(own).skip(1)) {
            sets.join(unknown, next);
        }
    }
    let (labels, sets) = sets.into_labels();
    let mut parts: Vec<_> = (0..sets).map(|_| Part::default()).collect();
    (0..count).filter(|&unknown| is_free[unknown]).for_each(|unknown| parts[labels[unknown]].unknowns.push(unknown));
    for own in near {
        free(own).take(1).for_each(|unknown| parts[labels[unknown]].elements.push(own));
    }
    parts.retain(|part| !part.unknowns.is_empty());
    parts
}
