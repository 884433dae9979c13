//! Within the tolerance a narrow face can still lean, and give its crease the wrong angle.

use std::f64::consts::PI;

use bspline_core::Vector3;
use scan_mesh::FaceId;

use crate::work::Work;

pub(crate) const MOST_LEAN: f64 = 10.0_f64.to_radians();
/// Facets that bend less than this belong to one smooth face.
const FACET_BEND: f64 = 30.0_f64.to_radians();

/// How far a patch on a crease turns away from the mesh, over what is allowed; 0 for other patches.
pub(crate) fn leaning(work: &Work, leaf: usize) -> f64 {
    let cell = work.forest.leaves[leaf];
    let is_on_crease = |k: usize| work.forest.layout.quads()[cell.quad].creases[k] && cell.side_start(k)[1] == 0.0;
    if !work.follows_layout && (0..4).any(is_on_crease) { lean(work, leaf) / MOST_LEAN } else { 0.0 }
}

/// The largest angle by which a patch's normals leave those of the facets under it, beyond the facets' own bends.
fn lean(work: &Work, leaf: usize) -> f64 {
    let mesh = work.target.mesh;
    let mut faces = work.anchors[leaf].iter().map(|anchor| anchor.face).collect::<Vec<_>>();
    faces.sort_unstable();
    faces.dedup();
    let cone = |face: FaceId| {
        let bends = face.half_edges().into_iter().filter_map(|side| mesh.dihedral_angle(side));
        (mesh.face_normal(face), bends.filter(|&bend| bend < FACET_BEND).fold(0.0, f64::max) / 2.0)
    };
    let cones: Vec<_> = faces.into_iter().map(cone).collect();
    let outside =
        |normal: Vector3<f64>| cones.iter().map(|(axis, width)| axis.angle(&normal) - width).fold(PI, f64::min);
    work.samples(leaf).on(&work.nets[leaf]).map(|[_, du, dv]| outside(du.cross(&dv))).fold(0.0, f64::max)
}
