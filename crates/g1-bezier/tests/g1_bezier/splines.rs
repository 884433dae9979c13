use approx::assert_abs_diff_eq;
use bspline_core::{Surface, Vector3};
use g1_bezier::{Options, Outcome, Refinement, Stop};
use quad_layout::{Layout, Side};
use scan_mesh::Mesh;
use spline_brep::Model;

use crate::{assert_g1, fit, shapes};

fn with_knots((mesh, layout): &(Mesh, Layout), tolerance: f64) -> Outcome {
    let mut options = Options::default();
    options.refinement = Refinement::Knots;
    options.tolerance = Some(tolerance * mesh.diagonal());
    let fitted = g1_bezier::fit(mesh, layout, &options, None).unwrap();
    assert!(fitted.stop == Stop::ToleranceMet && fitted.folded.is_empty());
    assert_g1(&fitted.network);
    fitted
}

fn surfaces(model: &Model) -> impl Iterator<Item = &Surface> {
    model.faces().iter().map(|face| face.surface())
}

fn control_points(fitted: &Outcome) -> usize {
    surfaces(&fitted.network.model().unwrap()).map(|surface| surface.control_points().len()).sum()
}

/// The largest error of the mean curvature on a model of the unit sphere.
fn curvature_error(fitted: &Outcome) -> f64 {
    let model = fitted.network.model().unwrap();
    let at = |surface: &Surface, k: u32| {
        surface.derivatives_at(f64::from(k / 10) / 10.0 + 0.05, f64::from(k % 10) / 10.0 + 0.05)
    };
    let errors = surfaces(&model)
        .flat_map(|surface| (0..100).map(move |k| at(surface, k).curvature().unwrap().mean.abs() - 1.0));
    errors.fold(0.0, |worst, error| error.abs().max(worst))
}

#[test]
fn faces_are_c2_inside_and_g1_at_valences_3_to_6() {
    for valence in 3..=6 {
        let network = with_knots(&shapes::star(valence), 2e-4).network;
        let model = network.model().unwrap();
        assert!(network.patches().len() > 4 * model.faces().len());
        for patch in network.patches() {
            let face = model.faces()[patch.quad].surface();
            let [u, v] = [patch.u, patch.v].map(|[low, high]| (low + high) / 2.0);
            assert_abs_diff_eq!(face.point_at(u, v), patch.surface.point_at(0.5, 0.5), epsilon = 1e-9);
        }
        for knots in surfaces(&model).flat_map(|surface| [surface.u_knots(), surface.v_knots()]) {
            assert!(knots.interior().chunk_by(PartialEq::eq).all(|repeats| repeats.len() <= 3));
        }
    }
}

#[test]
fn curvature_goes_on_across_the_regular_sides_of_a_torus() {
    let shape = shapes::torus();
    let model = with_knots(&shape, 1e-3).network.model().unwrap();
    let curvature = |side: Side, along: f64| {
        let uv = side.site(along, 0.0).uv;
        model.faces()[side.quad].surface().derivatives_at(uv.x, uv.y).curvature().unwrap().mean
    };
    for side in (0..36).map(|k| Side { quad: k / 4, k: k % 4 }) {
        assert_abs_diff_eq!(curvature(side, 0.3), curvature(shape.1.across(side).unwrap(), 0.7), epsilon = 1e-7);
    }
}

#[test]
fn ripples_along_one_axis_get_knots_along_that_alone() {
    let shape = shapes::rhombi(4, |x, y| Vector3::new(x, y, 0.03 * (9.0 * x).sin()));
    let model = with_knots(&shape, 5e-4).network.model().unwrap();
    for surface in surfaces(&model) {
        let mut sizes = surface.net_size();
        sizes.sort_unstable();
        assert!(sizes[0] < sizes[1], "{sizes:?}");
    }
}

#[test]
fn knots_cost_fewer_control_points_than_patches() {
    let shape = shapes::rounded_box();
    let [knots, patches] = [with_knots(&shape, 2e-4), fit(&shape, 2e-4, 6)].map(|fitted| control_points(&fitted));
    assert!(knots < patches, "{knots} against {patches}");
}

#[test]
fn facets_and_noise_are_not_copied() {
    let faceted = shapes::cube(5, None, |point| point.normalize());
    let noisy = shapes::cube(40, None, |point| {
        let mut random = fastrand::Rng::with_seed((point.dot(&Vector3::new(1e3, 1e5, 1e7))).round() as i64 as u64);
        point.normalize() * (1.0 + 2e-3 * (random.f64() - 0.5))
    });
    let errors = [faceted, noisy].map(|shape| curvature_error(&with_knots(&shape, 1e-3)));
    assert!(errors[0] < 0.3 && errors[1] < 0.2, "{errors:?}");
}
