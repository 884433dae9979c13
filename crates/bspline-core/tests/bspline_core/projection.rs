use bspline_core::{Point2, Point3, Projector, Spacing, Surface, Vector3};
use fastrand::Rng;

use crate::{random_point, sampled};

/// A sheared, wavy sheet rolled through 300 degrees: it has competing minima and slanted borders.
fn scroll() -> Surface {
    let shape = |u: f64, v: f64| {
        let radius = 1.0 + 0.15 * (9.0 * u).sin() * (7.0 * v).cos();
        Point3::new(radius * (5.2 * u).cos(), radius * (5.2 * u).sin(), 2.0 * v + 2.0 * u)
    };
    Surface::interpolate(&sampled(14, shape), [14, 14], [3, 3], Spacing::Uniform).unwrap()
}

#[test]
fn no_sample_is_closer_than_the_projection() {
    let (surface, mut random) = (scroll(), Rng::with_seed(8));
    let dense = sampled(200, |u, v| surface.point_at(u, v));
    let points: Vec<_> = (0..600).map(|_| random_point(&mut random) * 5.0 - Vector3::new(2.5, 2.5, 0.5)).collect();
    for (point, foot) in points.iter().zip(Projector::new(&surface).project_all(&points)) {
        let nearest = dense.iter().map(|sample| (sample - point).norm()).fold(f64::INFINITY, f64::min);
        assert!(foot.distance <= nearest * 1.002, "{} against {nearest}", foot.distance);
        let at = surface.derivatives_at(foot.uv.x, foot.uv.y);
        assert!((at.point - foot.point).norm() < 1e-10);
        for (t, tangent) in [(foot.uv.x, at.du), (foot.uv.y, at.dv)] {
            let pull = (point - at.point).dot(&tangent.normalize());
            assert!(pull.abs() < 1e-4 || (t == 0.0 && pull < 0.0) || (t == 1.0 && pull > 0.0), "{pull} at {t}");
        }
    }
}

#[test]
fn offset_points_return_to_their_parameters_at_any_scale_and_place() {
    for (scale, shift) in [(1.0, 0.0), (1e-6, 0.0), (1e3, 5e6)] {
        let surface = scroll().mapped(|p| p * scale + Vector3::repeat(shift));
        let projector = Projector::new(&surface);
        let mut random = Rng::with_seed(9);
        for _ in 0..200 {
            let uv = Point2::new(random.f64(), random.f64());
            let point = surface.point_at(uv.x, uv.y) + surface.normal_at(uv.x, uv.y).unwrap() * 0.02 * scale;
            let foot = projector.project(&point);
            assert!((foot.uv - uv).norm() < 1e-8 && (foot.distance / scale - 0.02).abs() < 1e-9);
        }
    }
}

#[test]
fn a_collapsed_surface_gives_a_finite_foot() {
    let surface = Surface::bezier([2, 2], vec![Point3::new(1.0, 0.0, 0.0); 9]).unwrap();
    assert_eq!(Projector::new(&surface).project(&Point3::origin()).distance, 1.0);
}

#[test]
fn the_batch_forms_find_the_same_feet() {
    let (surface, mut random) = (scroll(), Rng::with_seed(10));
    let starts: Vec<_> = (0..25_003).map(|_| Point2::new(random.f64(), random.f64())).collect();
    let points: Vec<_> =
        starts.iter().map(|uv| surface.point_at(uv.x, uv.y) + 0.03 * random_point(&mut random).coords).collect();
    let projector = Projector::new(&surface);
    let hinted = projector.project_each_from(&points, |k| starts[k], |_, foot| foot);
    for batch in [hinted, projector.project_each_near(&points, 0.05, |_, foot| foot)] {
        for (a, b) in batch.iter().zip(projector.project_all(&points)) {
            assert!(
                (a.uv - b.uv).norm() < 1e-6 && (a.point - b.point).norm() < 1e-5 && (a.normal - b.normal).norm() < 1e-5
            );
            assert!((a.distance - b.distance).abs() < 1e-9);
        }
    }
}

#[test]
fn a_foot_does_not_depend_on_the_points_beside_it() {
    let (surface, mut random) = (scroll(), Rng::with_seed(11));
    let knots = surface.u_knots().knots();
    // Every other start lies on a knot, where two cells meet.
    let start = |k: usize| Point2::new([random.f64(), knots[k / 2 % knots.len()]][k % 2], random.f64());
    let starts: Vec<_> = (0..20_000).map(start).collect();
    let points: Vec<_> = starts.iter().map(|uv| surface.point_at(uv.x + 0.01, uv.y) + Vector3::repeat(0.01)).collect();
    let projector = Projector::new(&surface);
    let together = projector.project_each_from(&points, |k| starts[k], |_, foot| foot);
    for k in (0..points.len()).step_by(7) {
        assert_eq!(projector.project_each_from(&points[k..=k], |_| starts[k], |_, foot| foot), [together[k]]);
    }
}
