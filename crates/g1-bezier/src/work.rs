//! What both constructions work on: the patches, and how they correspond to the scan.

use std::array::from_fn;

use bspline_core::{Point2, Point3, Vector3};
use quad_layout::{Layout, Site};
use rayon::prelude::*;

use crate::feet::Foot;
use crate::fold::HALVES;
use crate::forest::Forest;
use crate::net::Net;
use crate::target::{Anchor, Target};

/// Each patch is sampled on the grid of these parameters, with v running fastest.
pub(crate) const GRID: [f64; 8] = [0.0, 0.12, 0.27, 0.425, 0.575, 0.73, 0.88, 1.0];
pub(crate) const SAMPLES: usize = GRID.len() * GRID.len();

/// The parameters of a patch's sample `k`.
pub(crate) fn sample(k: usize) -> Point2<f64> {
    Point2::new(GRID[k / GRID.len()], GRID[k % GRID.len()])
}

/// Everything is in the target's frame, where the mesh's diagonal is 1.
#[derive(Clone)]
pub(crate) struct Work<'a> {
    pub target: &'a Target<'a>,
    pub tolerance: f64,
    pub forest: Forest<'a>,
    /// The patch of each leaf; all zero until a construction has started.
    pub nets: Vec<Net>,
    /// Where each sample of each patch belongs on the mesh; at first, where the layout maps it.
    pub anchors: Vec<[Anchor; SAMPLES]>,
    /// Where each point belongs on the patches; at first, where the layout maps it.
    pub feet: Vec<Foot>,
}

impl<'a> Work<'a> {
    pub fn new(target: &'a Target, layout: &'a Layout, points: Option<&[Point3<f64>]>, tolerance: f64) -> Self {
        let (mesh, forest) = (target.mesh, Forest::new(layout));
        let foot = |point: &Point3<f64>, site: Site| {
            let point = target.frame.to_local(point).coords;
            Foot { point, site, leaf: site.quad, gap: point, boost: 1.0 }
        };
        let near_mesh = |point| {
            let closest = target.index.closest(point);
            foot(point, layout.site(closest.face, closest.weights))
        };
        let vertex = |(index, point)| foot(point, layout.vertex_site(mesh, scan_mesh::VertexId(index as u32)));
        let feet = match points {
            Some(points) => points.par_iter().map(near_mesh).collect(),
            None => mesh.points().par_iter().enumerate().map(vertex).collect(),
        };
        let anchors =
            forest.leaves.par_iter().map(|cell| from_fn(|k| target.anchor(layout.on_mesh(cell.site(sample(k))))));
        Self { target, tolerance, nets: vec![Net::ZERO; forest.leaves.len()], anchors: anchors.collect(), forest, feet }
    }

    /// Moves every anchor and foot to its closest point, after the patches have changed.
    pub fn project(&mut self) {
        self.anchors.par_iter_mut().zip(&self.nets).for_each(|(anchors, net)| {
            for (anchor, [point, du, dv]) in anchors.iter_mut().zip(net.on_grid(GRID)) {
                *anchor = self.target.closest(point, du.cross(&dv), anchor.face, self.tolerance);
            }
        });
        self.feet.par_iter_mut().with_min_len(512).for_each(|foot| foot.descend(&self.forest, &self.nets));
    }

    /// From each sample of a patch to its anchor.
    pub fn sample_gaps(&self, leaf: usize) -> impl Iterator<Item = Vector3<f64>> {
        self.anchors[leaf].iter().zip(self.nets[leaf].on_grid(GRID)).map(|(anchor, [point, ..])| anchor.point - point)
    }

    /// The feet on each patch.
    pub fn feet_by_leaf(&self) -> Vec<Vec<&Foot>> {
        let mut groups = vec![Vec::new(); self.nets.len()];
        self.feet.iter().for_each(|foot| groups[foot.leaf].push(foot));
        groups
    }

    /// Splits the [marked](Forest::mark) patches, which leaves the surface as it is. Returns each one's old number.
    pub fn split(&mut self, marked: &[bool]) -> Vec<usize> {
        let origins = self.forest.split(marked);
        let inherit = |&(old, quarter): &(usize, Option<usize>)| {
            let Some(quarter) = quarter else { return (self.nets[old].clone(), self.anchors[old]) };
            let (halves, side) = ([quarter / 2, quarter % 2], GRID.len());
            let nearest = |k: usize| (halves[0] * side + k / side) / 2 * side + (halves[1] * side + k % side) / 2;
            (self.nets[old].part(HALVES[halves[0]], HALVES[halves[1]]), from_fn(|k| self.anchors[old][nearest(k)]))
        };
        (self.nets, self.anchors) = origins.par_iter().map(inherit).unzip();
        self.project();
        origins.into_iter().map(|(old, _)| old).collect()
    }
}
