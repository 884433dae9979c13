//! What both constructions work on: the patches, and how they correspond to the scan.

use std::array::from_fn;

use bspline_core::{Point2, Point3, Vector3};
use quad_layout::{Layout, Site};
use rayon::prelude::*;
use scan_mesh::VertexId;

use crate::creases::Creases;
use crate::energy::Evening;
use crate::feet::Foot;
use crate::forest::{Cell, Forest};
use crate::net::{HALVES, Net};
use crate::soundness::{Floors, SOUND};
use crate::target::{Anchor, Target};

/// Each patch is sampled on the grid of these parameters, with v running fastest.
pub(crate) const GRID: [f64; 8] = [0.0, 0.12, 0.27, 0.425, 0.575, 0.73, 0.88, 1.0];
pub(crate) const SAMPLES: usize = GRID.len() * GRID.len();

/// Long border edges get points this far apart, as nothing else keeps the surface from drawing back from them.
const BORDER_SPACING: f64 = 0.01;
/// Fewer feet are not worth another thread.
const FEET_PER_TASK: usize = 512;
/// In tolerances. The layout may crush a patch to a line, and weights divide by its width.
const LEAST_WIDTH: f64 = 1e-3;

/// The parameters of a patch's sample `k`.
pub(crate) fn sample(k: usize) -> Point2<f64> {
    Point2::new(GRID[k / GRID.len()], GRID[k % GRID.len()])
}

/// The sample that lies nearest to these parameters of its patch, or nearly so.
pub(crate) fn nearest_sample(local: Point2<f64>) -> usize {
    let [i, j] = [local.x, local.y].map(|t| ((t * (GRID.len() - 1) as f64).round() as usize).min(GRID.len() - 1));
    i * GRID.len() + j
}

/// Everything is in the target's frame, where the mesh's diagonal is 1.
#[derive(Clone)]
pub(crate) struct Work<'a> {
    pub target: &'a Target<'a>,
    pub creases: &'a Creases,
    pub tolerance: f64,
    pub floors: Floors,
    pub forest: Forest<'a>,
    /// The patch of each leaf; all zero until a construction has started.
    pub nets: Vec<Net>,
    /// The [margin](Floors::margin) of each patch.
    pub margins: Vec<f64>,
    /// What is known of each patch's past.
    pub records: Vec<Record>,
    /// Where each sample of each patch belongs on the mesh; at first, where the layout maps it.
    pub anchors: Vec<[Anchor; SAMPLES]>,
    /// Where each point belongs on the patches; at first, where the layout maps it.
    pub feet: Vec<Foot>,
    /// How many of the feet are the scan's own. The others hold its borders.
    pub scanned: usize,
    /// Whether anchors and feet keep to the layout's map. Closest points take over once the patches are near enough
    /// for them to lie on the right part of the mesh.
    pub follows_layout: bool,
    /// Whether each patch still needs work. A construction may leave the others as they are.
    pub is_in_focus: Vec<bool>,
    /// How many patches have been solved for, in all rounds.
    pub effort: usize,
}

/// What a patch hands down to its quarters.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Record {
    /// Its error when it was last split, and how many splits in a row have not lowered that.
    pub error: Option<f64>,
    pub vain_splits: u8,
    /// Whether it has failed before, so that its points have gained weight.
    pub has_failed: bool,
    /// How far it is drawn to the front of the scan, to clear another sheet.
    pub lift: f64,
    pub evening: Evening,
}

impl<'a> Work<'a> {
    pub fn new(
        target: &'a Target,
        creases: &'a Creases,
        layout: &'a Layout,
        points: Option<&[Point3<f64>]>,
        tolerance: f64,
    ) -> Self {
        let mesh = target.mesh;
        let forest = Forest::new(layout);
        let foot = |point: &Point3<f64>, normal, site: Site| {
            let point = target.frame.to_local(point).coords;
            Foot { point, normal, site, leaf: site.quad, gap: point, distance: 0.0, boost: 1.0 }
        };
        let near_mesh = |point: &Point3<f64>| {
            let closest = target.index.closest(point);
            foot(point, mesh.face_normal(closest.face), layout.site(closest.face, closest.weights))
        };
        let vertex = |vertex| foot(&mesh.point(vertex), mesh.vertex_normal(vertex), layout.vertex_site(mesh, vertex));
        let mut feet: Vec<_> = match points {
            Some(points) => points.par_iter().map(near_mesh).collect(),
            None => (0..mesh.points().len() as u32).into_par_iter().map(VertexId).map(vertex).collect(),
        };
        for side in mesh.half_edges().filter(|&side| mesh.twin(side).is_none()) {
            let steps = (mesh.length(side) / (BORDER_SPACING * target.frame.diagonal())) as u32;
            feet.extend((1..steps).map(|step| {
                near_mesh(&(mesh.point(mesh.tail(side)) + mesh.vector(side) * (f64::from(step) / f64::from(steps))))
            }));
        }
        let anchors =
            forest.leaves.par_iter().map(|cell| from_fn(|k| target.anchor(layout.on_mesh(cell.site(sample(k))))));
        Self {
            target,
            creases,
            tolerance,
            nets: vec![Net::ZERO; forest.leaves.len()],
            floors: Floors::new(tolerance),
            margins: vec![0.0; forest.leaves.len()],
            records: vec![Record::default(); forest.leaves.len()],
            effort: 0,
            is_in_focus: vec![true; forest.leaves.len()],
            anchors: anchors.collect(),
            forest,
            feet,
            scanned: points.unwrap_or(mesh.points()).len(),
            follows_layout: true,
        }
    }

    /// Takes new patches, with no guard.
    pub fn replace(&mut self, nets: Vec<Net>) {
        self.margins = nets.par_iter().map(|net| self.floors.margin(net)).collect();
        self.nets = nets;
        self.project();
    }

    /// Lets closest points take over from the layout's map.
    pub fn leave_layout(&mut self) {
        self.follows_layout = false;
        self.is_in_focus.fill(true);
        self.project();
    }

    /// The patches that are folded, or bend too tightly.
    pub fn unsound(&self) -> Vec<usize> {
        (0..self.margins.len()).filter(|&leaf| self.margins[leaf] < SOUND).collect()
    }

    /// Brings anchors and feet up to date, after the patches have changed.
    pub fn project(&mut self) {
        self.project_some(&Vec::from_iter(0..self.nets.len()));
    }

    /// As [`Self::project`], when only these patches have changed.
    pub fn project_some(&mut self, leaves: &[usize]) {
        let has_changed = self.forest.flags(leaves);
        let forest = &self.forest;
        let nets = &self.nets;
        let feet = self.feet.par_iter_mut().with_min_len(FEET_PER_TASK).filter(|foot| has_changed[foot.leaf]);
        if self.follows_layout {
            return feet.for_each(|foot| _ = foot.place(foot.site, forest, nets));
        }
        feet.for_each(|foot| foot.descend(forest, nets));
        self.anchors.par_iter_mut().enumerate().filter(|(leaf, _)| has_changed[*leaf]).for_each(|(leaf, anchors)| {
            for (k, (anchor, [point, du, dv])) in anchors.iter_mut().zip(nets[leaf].on_grid(GRID)).enumerate() {
                *anchor = self.target.closest(point, du.cross(&dv), anchor.face, self.tolerance);
                if let Some(on_crease) = self.creases.closest(forest.leaves[leaf].site(sample(k)), point) {
                    anchor.point = on_crease;
                    anchor.is_opposed = false;
                }
            }
        });
    }

    /// The patches that still need work.
    pub fn focus(&self) -> Vec<usize> {
        (0..self.nets.len()).filter(|&leaf| self.is_in_focus[leaf]).collect()
    }

    /// Narrows the work to these patches, and enough neighbours to let them move freely.
    pub fn focus_on(&mut self, leaves: &[usize]) {
        self.is_in_focus = self.forest.flags(&self.forest.surroundings(leaves));
    }

    /// The size of a patch, or of as many like it as can bend as freely as the leaf of a quadtree.
    pub fn extent(&self, leaf: usize) -> f64 {
        self.nets[leaf].extent() / self.forest.leaves[leaf].mass().sqrt()
    }

    /// From each sample of a patch to its anchor.
    pub fn sample_gaps(&self, leaf: usize) -> impl Iterator<Item = Vector3<f64>> {
        let lift = self.records[leaf].lift;
        self.anchors[leaf].iter().zip(self.nets[leaf].on_grid(GRID)).map(move |(anchor, [point, du, dv])| {
            let lifted = if lift == 0.0 {
                Vector3::zeros()
            } else {
                du.cross(&dv).try_normalize(0.0).unwrap_or_default() * lift
            };
            anchor.point + lifted - point
        })
    }

    /// As [`Net::widths`], of the part of the mesh that the layout gives a patch.
    pub fn widths_on_mesh(&self, leaf: usize) -> [f64; 2] {
        let at = |i: usize, j: usize| self.anchors[leaf][i * GRID.len() + j].point;
        let last = GRID.len() - 1;
        let mut sums = Vector3::zeros();
        for (i, j) in (0..last).flat_map(|i| (0..last).map(move |j| (i, j))) {
            let (du, dv) = (at(i + 1, j) - at(i, j), at(i, j + 1) - at(i, j));
            sums += Vector3::new(du.cross(&dv).norm(), dv.norm() / last as f64, du.norm() / last as f64);
        }
        [sums.x / sums.y, sums.x / sums.z].map(|width| width.max(LEAST_WIDTH * self.tolerance))
    }

    /// Whether a patch turns back against the mesh. A single sample may only have met a crumpled triangle.
    pub fn is_pleated(&self, leaf: usize) -> bool {
        self.anchors[leaf].iter().filter(|anchor| anchor.is_opposed).count() > 1
    }

    /// The feet on each patch.
    pub fn feet_by_leaf(&self) -> Vec<Vec<&Foot>> {
        let mut groups = vec![Vec::new(); self.nets.len()];
        self.feet.iter().for_each(|foot| groups[foot.leaf].push(foot));
        groups
    }

    /// Takes other patches, which follow the present ones as nearly as they can. Returns the old number at the middle of
    /// each.
    pub fn retile(&mut self, forest: Forest<'a>) -> Vec<usize> {
        let old = std::mem::replace(&mut self.forest, forest);
        let cells = &self.forest.leaves;
        let parents: Vec<_> = cells.iter().map(|cell| old.leaf_at(cell.site(Point2::new(0.5, 0.5)))).collect();
        let is_same = |leaf: usize| (cells[leaf].low, cells[leaf].size) == (old.leaves[parents[leaf]].low, old.leaves[parents[leaf]].size);
        let before = |leaf: usize, local: Point2<f64>| {
            let site = cells[leaf].site(local);
            let parent = old.leaf_at(site);
            (parent, old.leaves[parent].local(site.uv))
        };
        let inherit = |leaf: usize| {
            if is_same(leaf) {
                return (self.nets[parents[leaf]].clone(), self.anchors[parents[leaf]]);
            }
            let anchor = |k: usize| match (self.follows_layout, before(leaf, sample(k))) {
                (true, _) => self.target.anchor(self.forest.layout.on_mesh(cells[leaf].site(sample(k)))),
                (false, (parent, local)) => self.anchors[parent][nearest_sample(local)],
            };
            let point = |local| {
                let (parent, local) = before(leaf, local);
                self.nets[parent].at(local)[0]
            };
            (Net::through(point), from_fn(anchor))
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
            let Some(quarter) = quarter else { return (self.nets[old].clone(), self.anchors[old]) };
            let halves = [quarter / 2, quarter % 2];
            let side = GRID.len();
            let nearest = |k: usize| (halves[0] * side + k / side) / 2 * side + (halves[1] * side + k % side) / 2;
            let anchor = |k| match self.follows_layout {
                true => self.target.anchor(self.forest.layout.on_mesh(cell.site(sample(k)))),
                false => self.anchors[old][nearest(k)],
            };
            (self.nets[old].part(HALVES[halves[0]], HALVES[halves[1]]), from_fn(anchor))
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
