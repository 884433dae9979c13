//! Where to start the search for a point's foot: at the nearest of those that the fit found.

use bspline_core::{Point2, Point3};
use pointcloud::KdTree;
use quad_layout::Site;
use rayon::prelude::*;
use scan_mesh::{FaceIndex, Mesh};
use spline_brep::Model;

/// A foot is on a thin wall or in a narrow gap if, this many tolerances to either side, the mesh faces the other way.
const PROBE: f64 = 2.0;

pub(super) struct Hints {
    tree: KdTree,
    /// `None` where another sheet is so near that a point may belong to that.
    sites: Vec<Option<Site>>,
}

impl Hints {
    /// The model was fitted over `mesh`.
    pub fn new(model: &Model, feet: &[Site], mesh: &Mesh, tolerance: f64) -> Self {
        let index = FaceIndex::new(mesh);
        let probed = |foot: &Site| {
            let at = model.faces()[foot.quad].surface().derivatives_at(foot.uv.x, foot.uv.y);
            let step = at.normal().unwrap_or_default() * (PROBE * tolerance);
            let agrees = |probe: Point3<f64>| mesh.face_normal(index.closest(&probe).face).dot(&step) > 0.0;
            (at.point, (agrees(at.point + step) && agrees(at.point - step)).then_some(*foot))
        };
        let (points, sites): (Vec<_>, _) = feet.par_iter().map(probed).unzip();
        Self { tree: KdTree::new(&points), sites }
    }

    /// A face, and parameters on it.
    pub fn near(&self, point: &Point3<f64>) -> Option<(usize, Point2<f64>)> {
        self.sites[self.tree.nearest(point)?.index].map(|site| (site.quad, site.uv))
    }
}
