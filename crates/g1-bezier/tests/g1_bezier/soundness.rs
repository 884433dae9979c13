use bspline_core::Vector3;
use g1_bezier::{Options, Stop};

use crate::{assert_g1, fit, shapes};

#[test]
fn a_knife_edge_is_blunted_to_the_floor_on_the_radius() {
    // Two shallow cones that meet at 11° round their rim.
    let cones =
        |point: Vector3<f64>| point.component_mul(&Vector3::new(1.0, 1.0, 0.1)) / (point.xy().norm() + point.z.abs());
    let mesh = shapes::cube(24, None, cones).0;
    let layout = quad_layout::automatic(&mesh, &Default::default(), None).unwrap();
    let tolerance = 1e-3 * mesh.diagonal();
    let fitted = fit(&(mesh, layout), 1e-3, 6);
    assert_eq!((fitted.folded.len(), fitted.crossed.len()), (0, 0));
    assert!(fitted.rms < 2.0 * tolerance, "{}", fitted.rms / tolerance);
    assert_g1(&fitted.network);
    for (patch, k) in fitted.network.patches().iter().flat_map(|patch| (0..441).map(move |k| (patch, k))) {
        let at = patch.surface.derivatives_at(f64::from(k / 21) / 20.0, f64::from(k % 21) / 20.0);
        let tightest = at.curvature().unwrap().principal.map(f64::abs).into_iter().fold(0.0, f64::max);
        assert!(tightest.recip() > 0.1 * tolerance, "{} at {}", tightest.recip() / tolerance, at.point);
    }
}

#[test]
fn the_sides_of_a_wall_thinner_than_the_tolerance_do_not_cross() {
    // A wavy plate that is pinched to a twentieth of the tolerance in its middle.
    let plate = |point: Vector3<f64>| {
        let unit = point.normalize();
        let thickness = 7e-5 + 0.1 * unit.xy().norm().powi(6);
        Vector3::new(unit.x, unit.y, unit.z * thickness + 0.05 * (5.0 * unit.x).sin())
    };
    let mesh = shapes::cube(32, None, plate).0;
    let layout = quad_layout::automatic(&mesh, &Default::default(), None).unwrap();
    let fitted = fit(&(mesh, layout), 1e-3, 6);
    assert_eq!((fitted.folded.len(), fitted.crossed.len()), (0, 0));
    assert_eq!((fitted.network.model().unwrap().flaws().unwrap(), fitted.flaws), (vec![], vec![]));
}

#[test]
fn thin_twigs_are_followed_to_their_tips() {
    const LENGTH: f64 = 0.6;
    let twigs = |point: Vector3<f64>| {
        let nearest = Vector3::ith(point.iamax(), point[point.iamax()]);
        point.normalize() * (1.0 + LENGTH * (-((point - nearest).norm() / 0.05).powi(2)).exp())
    };
    let mesh = shapes::cube(48, None, twigs).0;
    let layout = quad_layout::automatic(&mesh, &Default::default(), None).unwrap();
    let fitted = g1_bezier::fit(&mesh, &layout, &Options::default(), None).unwrap();
    assert_eq!((fitted.folded.len(), fitted.flaws.len()), (0, 0));
    assert!(fitted.max < 0.15 * LENGTH, "{} with {} quads", fitted.max, layout.quads().len());
}

#[test]
fn the_effort_is_bounded() {
    let (mesh, layout) = shapes::rounded_box();
    let mut options = Options::default();
    options.tolerance = Some(1e-7);
    options.most_effort = 200;
    let fitted = g1_bezier::fit(&mesh, &layout, &options, None).unwrap();
    // The round that passes the limit is finished, and it has at most four times the patches of the last.
    assert!(fitted.stop == Stop::SizeLimit && (200..1500).contains(&fitted.effort), "{}", fitted.effort);
}

#[test]
fn a_winding_tube_with_few_quads_round_it_starts_sound() {
    for turns in [3.0, 5.0, 7.0] {
        let tube = |point: Vector3<f64>| {
            let unit = point.normalize();
            let (sine, cosine) = (turns * unit.z).sin_cos();
            let radius = 0.012 + 0.008 * (17.0 * unit.z).sin();
            Vector3::new(0.2 * cosine + radius * unit.x, 0.2 * sine + radius * unit.y, unit.z)
        };
        let mesh = shapes::cube(32, None, tube).0;
        let mut cutting = quad_layout::Options::default();
        cutting.most_quads = Some(80);
        let layout = quad_layout::automatic(&mesh, &cutting, None).unwrap();
        let mut options = Options::default();
        options.may_give_up = true;
        let fitted = g1_bezier::fit(&mesh, &layout, &options, None).unwrap();
        assert!(fitted.folded.is_empty(), "{turns} turns");
    }
}
