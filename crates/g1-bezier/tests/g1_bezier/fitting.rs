use approx::{assert_abs_diff_eq, assert_relative_eq};
use bspline_core::Vector3;
use g1_bezier::{Options, Stop};

use crate::{assert_g1, fit, shapes};

#[test]
fn the_error_falls_under_subdivision() {
    for (name, shape) in [("sphere", shapes::sphere()), ("torus", shapes::torus()), ("box", shapes::rounded_box())] {
        let [coarse, fine] = [1, 2].map(|deepest| fit(&shape, 1e-6, deepest));
        assert!(fine.rms < coarse.rms && fine.max < 0.7 * coarse.max, "{name}: {} then {}", coarse.max, fine.max);
        assert!(fine.stop == Stop::SizeLimit && fine.folded.is_empty(), "{name}");
        assert_g1(&fine.network);
    }
}

#[test]
fn the_reported_errors_are_true_both_ways() {
    let shape = shapes::sphere();
    let fitted = fit(&shape, 2e-4, 4);
    let tolerance = 2e-4 * shape.0.diagonal();
    assert!(fitted.stop == Stop::ToleranceMet && fitted.max_to_mesh <= 1.5 * tolerance);
    let measured = fitted.network.model().unwrap().deviation(shape.0.points(), tolerance).unwrap();
    assert!(measured.within >= 0.995);
    assert_relative_eq!(measured.rms, fitted.rms, max_relative = 0.01);
    for patch in fitted.network.patches() {
        let at = patch.surface.derivatives_at(0.37, 0.61);
        assert_abs_diff_eq!(at.point.coords.norm(), 1.0, epsilon = tolerance);
        assert!(at.normal().unwrap().dot(&at.point.coords) > 0.999);
    }
}

#[test]
fn a_thin_rim_and_noise_beyond_the_tolerance_fold_nothing() {
    let lens = shapes::cube(24, None, |point| point.normalize().component_mul(&Vector3::new(1.0, 0.7, 0.04))).0;
    let layout = quad_layout::automatic(&lens, &Default::default(), None).unwrap();
    let fitted = fit(&(lens, layout), 1e-3, 6);
    assert!(fitted.stop == Stop::ToleranceMet && fitted.folded.is_empty() && fitted.pleated.is_empty());
    assert_g1(&fitted.network);

    let rough = shapes::cube(24, None, |point| {
        point.normalize() * (1.0 + 0.01 * point.dot(&Vector3::new(731.0, 419.0, 977.0)).sin())
    });
    let mut options = Options::default();
    options.tolerance = Some(1e-4);
    options.most_patches = 200;
    let fitted = g1_bezier::fit(&rough.0, &rough.1, &options, None).unwrap();
    assert!(fitted.stop != Stop::ToleranceMet && fitted.folded.is_empty() && fitted.network.patches().len() < 220);
    assert!(fitted.errors.iter().any(|&error| error > 1.0));
}
