use approx::assert_abs_diff_eq;
use g1_bezier::{Seam, Stop};

use crate::{assert_g1, fit, shapes};

#[test]
fn seams_are_g1_at_valences_3_to_8_and_at_t_junctions() {
    let mut junctions = [0, 0];
    for valence in 3..=8 {
        let fitted = fit(&shapes::star(valence), 2e-4, 3);
        assert!(fitted.folded.is_empty() && fitted.pleated.is_empty(), "{valence}");
        assert_g1(&fitted.network);
        let patches = fitted.network.patches();
        for Seam { patches: [a, b], range, .. } in fitted.network.seams() {
            junctions[usize::from(patches[*a].quad == patches[*b].quad)] += usize::from(range[0] - range[1] < 1.0);
        }
    }
    assert!(junctions[0] > 0 && junctions[1] > 0, "T-junctions across and inside quads: {junctions:?}");
}

#[test]
fn creases_stay_sharp_and_closed() {
    let fitted = fit(&shapes::cube(4, Some(0.5), |point| point), 1e-6, 3);
    assert_eq!(fitted.stop, Stop::ToleranceMet);
    assert_g1(&fitted.network);
    let creases: Vec<_> = fitted.network.seams().iter().filter(|seam| seam.is_crease).collect();
    assert!(creases.len() >= 12);
    for angle in creases.iter().map(|seam| fitted.network.seam_mismatch(seam, 0.3).1.to_degrees()) {
        assert_abs_diff_eq!(angle, 90.0, epsilon = 0.1);
    }
}

#[test]
fn a_quads_patches_merge_into_one_face_exactly() {
    let shape = shapes::rounded_box();
    let network = fit(&shape, 5e-4, 4).network;
    let model = network.model().unwrap();
    assert!(model.faces().len() == 6 && network.patches().len() > 24 && model.shells()[0].closed);
    for patch in network.patches() {
        let [u, v] = [(patch.u, 0.3), (patch.v, 0.8)].map(|([low, high], share)| low + share * (high - low));
        assert_abs_diff_eq!(
            model.faces()[patch.quad].surface().point_at(u, v),
            patch.surface.point_at(0.3, 0.8),
            epsilon = 1e-9
        );
    }
    // On a closed surface the seams cover every side of every patch.
    let covered: f64 = network.seams().iter().map(|seam| 1.0 + seam.range[0] - seam.range[1]).sum();
    assert_eq!(covered, 4.0 * network.patches().len() as f64);
}
