//! Networks on generated meshes.

mod continuity;
mod creases;
mod fitting;
mod normal_curves;
mod properties;
mod refusals;
mod shapes;
mod solids;
mod soundness;
mod splines;

use g1_bezier::{Network, Options, Outcome};
use quad_layout::Layout;
use scan_mesh::Mesh;

/// Fits by gluing, within a share of the diagonal.
fn fit((mesh, layout): &(Mesh, Layout), tolerance: f64, deepest: u8) -> Outcome {
    let mut options = Options::default();
    options.tolerance = Some(tolerance * mesh.diagonal());
    options.deepest = deepest;
    g1_bezier::fit(mesh, layout, &options, None).unwrap()
}

/// Every seam is closed to rounding error and, unless it is a crease, tangent to a millionth of a degree.
fn assert_g1(network: &Network) {
    for (seam, k) in network.seams().iter().flat_map(|seam| (0..=6).map(move |k| (seam, k))) {
        let (gap, angle) = network.seam_mismatch(seam, f64::from(k) / 6.0);
        assert!(gap < 1e-9 && (seam.is_crease || angle.to_degrees() < 1e-6), "{seam:?}: {gap}, {angle}");
    }
}
