//! Where to start the search for a point's foot: at the nearest of those that the fit found.

use bspline_core::{Point2, Point3, Vector3};
use pointcloud::KdTree;
use quad_layout::Site;
use rayon::prelude::*;
use spline_brep::Model;

/// A foot is on a thin wall if one of so many neighbours faces the other way.
const NEIGHBOURS: usize = 10;

pub(super) struct Hints {
    tree: KdTree,
    /// `None` on a thin wall, where the nearest foot may be on the wrong side.
    sites: Vec<Option<Site>>,
}

impl Hints {
    pub fn new(model: &Model, feet: &[Site]) -> Self {
        let frame = |foot: &Site| {
            let at = model.faces()[foot.quad].surface().derivatives_at(foot.uv.x, foot.uv.y);
            (at.point, at.du.cross(&at.dv))
        };
        let (points, normals): (Vec<_>, Vec<Vector3<f64>>) = feet.par_iter().map(frame).unzip();
        let tree = KdTree::new(&points);
        let site = |near: &mut Vec<_>, foot: usize| {
            tree.k_nearest(&points[foot], NEIGHBOURS, near);
            near.iter().all(|other| normals[other.index].dot(&normals[foot]) > 0.0).then_some(feet[foot])
        };
        let sites = (0..feet.len()).into_par_iter().map_init(Vec::new, site).collect();
        Self { tree, sites }
    }

    /// A face, and parameters on it.
    pub fn near(&self, point: &Point3<f64>) -> Option<(usize, Point2<f64>)> {
        self.sites[self.tree.nearest(point)?.index].map(|site| (site.quad, site.uv))
    }
}
