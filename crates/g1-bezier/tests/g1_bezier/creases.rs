use bspline_core::Vector3;
use g1_bezier::{Options, Refinement, Stop};
use quad_layout::Layout;
use scan_mesh::Mesh;

use crate::shapes;

/// The most by which any point of a crease, its ends included, misses the nearest of these angles. All in degrees.
fn worst_miss((mesh, layout): &(Mesh, Layout), refinement: Refinement, angles: &[f64]) -> f64 {
    let mut options = Options::default();
    options.refinement = refinement;
    let fitted = g1_bezier::fit(mesh, layout, &options, None).unwrap();
    assert!(fitted.stop == Stop::ToleranceMet && fitted.folded.is_empty());
    let creases: Vec<_> = fitted.network.seams().iter().filter(|seam| seam.is_crease).collect();
    assert!(creases.len() >= 12);
    let miss = |angle: f64| angles.iter().map(|wanted| (angle.to_degrees() - wanted).abs()).fold(180.0, f64::min);
    let along = |seam| (0..=8).map(move |k| (seam, f64::from(k) / 8.0));
    creases
        .into_iter()
        .flat_map(along)
        .map(|(seam, t)| miss(fitted.network.seam_mismatch(seam, t).1))
        .fold(0.0, f64::max)
}

#[test]
fn the_narrow_faces_of_a_bent_plate_stay_square_to_it() {
    // It is bent through 150°, and 3 or 25 tolerances thick. Each of its facets turns by 3°.
    for (refinement, thickness) in [(Refinement::Knots, 0.008), (Refinement::Patches, 0.06)] {
        let plate = shapes::cube(48, Some(0.5), |point| {
            let (sine, cosine) = (75_f64.to_radians() * point.x).sin_cos();
            Vector3::new(sine, 0.0, cosine) * (1.0 + thickness / 2.0 * point.z) + Vector3::y() * (0.6 * point.y)
        });
        let miss = worst_miss(&plate, refinement, &[90.0]);
        assert!(miss < 3.0, "{miss}° with {refinement:?}");
    }
}

#[test]
fn blunt_creases_do_not_round_the_facets_beside_them() {
    // Its creases bend by 45°, 90° and 135°.
    let slanted = shapes::cube(3, Some(0.5), |point| point + Vector3::x() * point.y);
    for refinement in [Refinement::Knots, Refinement::Patches] {
        let miss = worst_miss(&slanted, refinement, &[45.0, 90.0, 135.0]);
        assert!(miss < 1.0, "{miss}° with {refinement:?}");
    }
}

#[test]
fn flat_faces_that_already_fit_stay_square_in_any_pose() {
    for k in 1..6 {
        let pose = nalgebra::Rotation3::new(Vector3::new(0.3, 0.5, 0.7) * f64::from(k));
        let cube = shapes::cube(4, Some(0.5), |point| pose * point);
        for refinement in [Refinement::Knots, Refinement::Patches] {
            assert!(worst_miss(&cube, refinement, &[90.0]) < 0.1);
        }
    }
}
