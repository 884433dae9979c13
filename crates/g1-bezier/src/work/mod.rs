//! What both constructions work on: the patches, and how they correspond to the scan.

mod retile;

use bspline_core::{Point3, Vector3};
use quad_layout::{Layout, Site};
use rayon::prelude::*;
use scan_mesh::VertexId;

use crate::creases::Creases;
use crate::energy::Evening;
use crate::feet::Foot;
use crate::forest::{Cell, Forest};
use crate::net::Net;
use crate::samples::Samples;
use crate::soundness::{Floors, SOUND};
use crate::target::{Anchor, Target};

/// Long border edges get points this far apart, as nothing else keeps the surface from drawing back from them.
const BORDER_SPACING: f64 = 0.01;
/// Fewer feet are not worth another thread.
const FEET_PER_TASK: usize = 512;
/// In tolerances. The layout may crush a patch to a line, and weights divide by its width.
const LEAST_WIDTH: f64 = 1e-3;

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
    pub anchors: Vec<Vec<Anchor>>,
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
        let anchors = forest.leaves.par_iter().map(|cell| mapped_anchors(target, layout, cell));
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
            let cell = &forest.leaves[leaf];
            let samples = Samples::of(cell);
            let has_creases = forest.layout.quads()[cell.quad].creases.contains(&true);
            for (k, (anchor, [point, du, dv])) in anchors.iter_mut().zip(samples.on(&nets[leaf])).enumerate() {
                *anchor = self.target.closest(point, du.cross(&dv), anchor.face, self.tolerance);
                if let Some(on_crease) =
                    has_creases.then(|| self.creases.closest(cell.site(samples.at(k)), point)).flatten()
                {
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

    pub fn samples(&self, leaf: usize) -> Samples {
        Samples::of(&self.forest.leaves[leaf])
    }

    /// From each sample of a patch to its anchor.
    pub fn sample_gaps(&self, leaf: usize) -> impl Iterator<Item = Vector3<f64>> {
        let lift = self.records[leaf].lift;
        self.anchors[leaf].iter().zip(self.samples(leaf).on(&self.nets[leaf])).map(move |(anchor, [point, du, dv])| {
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
        let [rows, columns] = self.samples(leaf).0.map(|own| own.len() - 1);
        let at = |i: usize, j: usize| self.anchors[leaf][i * (columns + 1) + j].point;
        let mut sums = Vector3::zeros();
        for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
            let (du, dv) = (at(i + 1, j) - at(i, j), at(i, j + 1) - at(i, j));
            sums += Vector3::new(du.cross(&dv).norm(), dv.norm() / rows as f64, du.norm() / columns as f64);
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
}

/// Where the layout maps each sample of a cell.
fn mapped_anchors(target: &Target, layout: &Layout, cell: &Cell) -> Vec<Anchor> {
    Samples::of(cell).all().map(|local| target.anchor(layout.on_mesh(cell.site(local)))).collect()
}
