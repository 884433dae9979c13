use bspline_core::{Point3, Surface};

fn extruded(x: [f64; 4], z: [f64; 4]) -> Surface {
    Surface::bezier([3, 3], (0..16).map(|k| Point3::new(x[k / 4], (k % 4) as f64, z[k / 4])).collect()).unwrap()
}

#[test]
fn a_fold_is_found_exactly_when_the_speed_changes_sign() {
    // x runs through 0, a, 1 - a, 1, and its speed at the middle is 3 (1 - a) / 2.
    for (a, folds) in [(0.33, false), (0.99, false), (1.01, true), (2.0, true)] {
        let surface = extruded([0.0, a, 1.0 - a, 1.0], [0.0; 4]);
        for surface in [surface.with_knots(&[0.37, 0.8], &[0.5]).unwrap(), surface.transposed(), surface] {
            assert_eq!(!surface.weak_spots(1e-4, 1e-3).is_empty(), folds, "{a}");
        }
    }
}

#[test]
fn a_hairpin_is_found_with_its_radius_wherever_it_lies() {
    // The parabola (c t, t²) has the radius c² / 2 at its tip.
    for (radius, start) in [1e-2_f64, 1e-4, 1e-6].into_iter().zip([-1.0, -0.83, -0.21]) {
        let x = [-1.0, -1.0 / 3.0, 1.0 / 3.0, 1.0].map(|t| t * (2.0 * radius).sqrt());
        let whole = extruded(x, [1.0, -1.0 / 3.0, -1.0 / 3.0, 1.0]);
        let surface = whole.restricted([(start + 1.0) / 2.0, 1.0], [0.0, 1.0]).unwrap();
        assert!(surface.weak_spots(0.99 * radius, 1e-5).is_empty());
        let least = surface.weak_spots(2.0 * radius, 1e-5).iter().map(|spot| spot.radius).fold(f64::INFINITY, f64::min);
        assert!((0.999..1.25).contains(&(least / radius)), "{least} for {radius}");
    }
}

#[test]
fn a_surface_without_area_is_folded() {
    let line = Surface::bezier([1, 1], (0..4).map(|k| Point3::new(f64::from(k), 0.0, 0.0)).collect()).unwrap();
    assert_eq!(line.weak_spots(1e-4, 1e-3)[0].area_share, 0.0);
}
