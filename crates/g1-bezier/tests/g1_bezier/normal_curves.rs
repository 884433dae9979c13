use approx::assert_abs_diff_eq;
use bspline_core::Vector3;
use g1_bezier::{Construction, Options, Outcome, Stop};
use quad_layout::Layout;
use scan_mesh::{FaceId, Mesh};

use crate::solids::{belted, globe, mismatch, on_rounded_box, torus};

/// The result must be watertight, unfolded, and G1 to a millionth of a radian away from creases.
fn sound_fit((mesh, layout): &(Mesh, Layout), tolerance: f64, deepest: u8) -> Outcome {
    let mut options = Options::default();
    options.construction = Construction::NormalCurves;
    options.tolerance = Some(tolerance);
    options.deepest = deepest;
    let outcome = g1_bezier::fit(mesh, layout, &options, None).unwrap();
    assert!(outcome.folded.is_empty() && outcome.pleated.is_empty());
    for seam in outcome.network.seams() {
        let (gap, [_, kink]) = mismatch(&outcome.network, seam);
        assert!(gap < 1e-12 && (seam.is_crease || kink < 1e-6), "{seam:?}: {gap} {kink}");
    }
    outcome
}

fn has_t_junctions(outcome: &Outcome) -> bool {
    outcome.network.seams().iter().any(|seam| seam.range.contains(&0.5))
}

fn bumpy(direction: Vector3<f64>) -> Vector3<f64> {
    let bump = (-(direction - Vector3::new(0.3, 0.2, 0.93)).norm_squared() / 0.05).exp();
    direction.component_mul(&Vector3::new(1.2, 1.0, 0.9)) * (1.0 + 0.12 * bump)
}

#[test]
fn the_error_falls_under_subdivision_and_a_miss_is_reported() {
    let shapes = [belted(3, 112, |unit| unit), torus(), belted(4, 84, on_rounded_box)];
    for (name, shape) in ["sphere", "torus", "rounded box"].into_iter().zip(&shapes) {
        let [coarse, fine] = [1, 2].map(|deepest| sound_fit(shape, 2e-5, deepest));
        println!("{name}: RMS {:.1e} to {:.1e}, worst {:.1e} to {:.1e}", coarse.rms, fine.rms, coarse.max, fine.max);
        assert!(fine.rms < coarse.rms / 2.0 && fine.max < coarse.max / 2.0, "{name}");
        assert!(coarse.stop == Stop::SizeLimit && coarse.max > 2e-5, "{name}");
    }
}

#[test]
fn seams_are_g1_at_valences_3_to_8_and_at_t_junctions() {
    for valence in 3..=8 {
        let outcome = sound_fit(&belted(valence, 56, bumpy), 3e-3, 4);
        assert!(outcome.stop == Stop::ToleranceMet && has_t_junctions(&outcome), "{valence}");
    }
}

fn laid_out(mesh: Mesh, crease_angle: Option<f64>) -> (Mesh, Layout) {
    let mut options = quad_layout::Options::default();
    options.crease_angle = crease_angle;
    options.most_quads = Some(60);
    let layout = quad_layout::automatic(&mesh, &options, None).unwrap();
    (mesh, layout)
}

#[test]
fn creases_stay_sharp() {
    // A barrel whose flat ends meet its wall at 68°, along the parallels at 45°.
    let barrel = |unit: Vector3<f64>| {
        let point = unit / unit.z.abs().max(unit.xy().norm());
        let swell = 1.0 + 0.2 * (1.0 - point.z * point.z);
        Vector3::new(point.x * swell, point.y * swell, point.z)
    };
    let outcome = sound_fit(&laid_out(globe([48, 96], barrel), Some(0.5)), 2e-3, 4);
    let creases: Vec<_> = outcome.network.seams().iter().filter(|seam| seam.is_crease).collect();
    assert!(outcome.stop == Stop::ToleranceMet && creases.len() >= 8);
    let angles: Vec<_> =
        creases.iter().flat_map(|seam| mismatch(&outcome.network, seam).1).map(f64::to_degrees).collect();
    let mean = angles.iter().sum::<f64>() / angles.len() as f64;
    assert_abs_diff_eq!(mean, 68.2, epsilon = 3.0);
    assert!(angles.iter().all(|&angle| angle > 45.0), "{angles:?}");
}

#[test]
fn open_corners_are_g1() {
    let whole = globe([48, 96], bumpy);
    let upper: Vec<FaceId> = whole.faces().filter(|&face| whole.point_at(face, [1.0 / 3.0; 3]).z > 0.0).collect();
    let outcome = sound_fit(&laid_out(whole.submesh(&upper).unwrap().mesh, None), 5e-4, 4);
    assert_eq!((outcome.stop, has_t_junctions(&outcome)), (Stop::ToleranceMet, true));
}

#[test]
fn the_patches_are_the_same_on_any_number_of_threads() {
    let shape = belted(5, 42, bumpy);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| sound_fit(&shape, 4e-3, 3).network)
    });
    assert!(one == three);
}
