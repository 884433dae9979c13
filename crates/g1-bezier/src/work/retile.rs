//! Changes the patches that cover the layout, and keeps what is known of the surface.

use bspline_core::Point2;
use rayon::prelude::*;

use super::{Record, Work, mapped_anchors};
use crate::forest::{Cell, Forest};
use crate::net::{HALVES, Net};
use crate::samples::{GRID, Samples};
use crate::soundness::SOUND;

impl<'a> Work<'a> {
    /// Takes other patches, which follow the present ones as nearly as they can. Returns the old number at the middle of
    /// each.
    pub fn retile(&mut self, forest: Forest<'a>) -> Vec<usize> {
        let old = std::mem::replace(&mut self.forest, forest);
        let cells = &self.forest.leaves;
        let parents: Vec<_> = cells.iter().map(|cell| old.leaf_at(cell.site(Point2::new(0.5, 0.5)))).collect();
        let shape = |cell: &Cell| (cell.low, cell.size, Samples::of(cell).0.map(<[f64]>::len));
        let is_same = |leaf: usize| shape(&cells[leaf]) == shape(&old.leaves[parents[leaf]]);
        let before = |leaf: usize, local: Point2<f64>| {
            let site = cells[leaf].site(local);
            let parent = old.leaf_at(site);
            (parent, old.leaves[parent].local(site.uv))
        };
        let inherit = |leaf: usize| {
            if is_same(leaf) {
                return (self.nets[parents[leaf]].clone(), self.anchors[parents[leaf]].clone());
            }
            let nearest =
                |(parent, local): (usize, _)| self.anchors[parent][Samples::of(&old.leaves[parent]).nearest(local)];
            let anchors = match self.follows_layout {
                true => mapped_anchors(self.target, self.forest.layout, &cells[leaf]),
                false => self.samples(leaf).all().map(|local| nearest(before(leaf, local))).collect(),
            };
            let parent = &old.leaves[parents[leaf]];
            let [low, high] = [cells[leaf].low, cells[leaf].low + cells[leaf].size].map(|uv| parent.local(uv));
            if low.coords.min() >= 0.0 && high.coords.max() <= 1.0 {
                return (self.nets[parents[leaf]].part([low.x, high.x], [low.y, high.y]), anchors);
            }
            let point = |local| {
                let (parent, local) = before(leaf, local);
                self.nets[parent].at(local)[0]
            };
            (Net::through(point), anchors)
        };
        let changed: Vec<_> = (0..cells.len()).filter(|&leaf| !is_same(leaf)).collect();
        (self.nets, self.anchors) = (0..cells.len()).into_par_iter().map(inherit).unzip();
        self.margins = parents.iter().map(|&parent| self.margins[parent]).collect();
        self.records = parents.iter().map(|&parent| self.records[parent]).collect();
        self.is_in_focus = parents.iter().map(|&parent| self.is_in_focus[parent]).collect();
        let margins: Vec<_> = changed.par_iter().map(|&leaf| self.floors.margin(&self.nets[leaf])).collect();
        for (&leaf, margin) in changed.iter().zip(margins) {
            self.margins[leaf] = margin.max(self.margins[leaf].min(SOUND));
        }
        self.feet.iter_mut().for_each(|foot| foot.leaf = self.forest.leaf_at(foot.site));
        self.project_some(&changed);
        parents
    }

    /// Splits the [marked](Forest::mark) patches, which leaves the surface as it is. Returns each one's old number.
    pub fn split(&mut self, marked: &[bool]) -> Vec<usize> {
        let origins = self.forest.split(marked);
        let inherit = |(&(old, quarter), cell): (&(usize, Option<usize>), &Cell)| {
            let Some(quarter) = quarter else { return (self.nets[old].clone(), self.anchors[old].clone()) };
            let halves = [quarter / 2, quarter % 2];
            let side = GRID.len();
            let nearest = |k: usize| (halves[0] * side + k / side) / 2 * side + (halves[1] * side + k % side) / 2;
            let anchors = match self.follows_layout {
                true => mapped_anchors(self.target, self.forest.layout, cell),
                false => (0..side * side).map(|k| self.anchors[old][nearest(k)]).collect(),
            };
            (self.nets[old].part(HALVES[halves[0]], HALVES[halves[1]]), anchors)
        };
        (self.nets, self.anchors) = origins.par_iter().zip(&self.forest.leaves).map(inherit).unzip();
        // A quarter is the same surface as before, so it is as sound, whatever a closer look says.
        let margin = |(&(old, quarter), net): (&(usize, Option<usize>), &Net)| match quarter {
            Some(_) => self.floors.margin(net).max(self.margins[old].min(SOUND)),
            None => self.margins[old],
        };
        self.margins = origins.par_iter().zip(&self.nets).map(margin).collect();
        self.records = origins
            .iter()
            .map(|origin| Record {
                has_failed: self.records[origin.0].has_failed && origin.1.is_none(),
                ..self.records[origin.0]
            })
            .collect();
        self.is_in_focus = origins.iter().map(|origin| self.is_in_focus[origin.0]).collect();
        self.feet.iter_mut().for_each(|foot| foot.leaf = self.forest.leaf_at(foot.site));
        self.project_some(&Vec::from_iter((0..origins.len()).filter(|&leaf| origins[leaf].1.is_some())));
        origins.into_iter().map(|(old, _)| old).collect()
    }
}
