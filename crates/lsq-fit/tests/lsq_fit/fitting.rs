use std::ops::ControlFlow;

use approx::assert_abs_diff_eq;
use bspline_core::{Parameterization, Point2, Point3, Projector, Spacing, Surface, Vector3};
use lsq_fit::{Border, Error, Fairing, Options, Outcome, Solver, Stop};

use crate::{fitted, scattered, wave};

fn waves(uv: &[Point2<f64>]) -> Vec<Point3<f64>> {
    uv.iter().map(wave).collect()
}

fn worst(outcome: &Outcome, points: &[Point3<f64>]) -> f64 {
    Projector::new(&outcome.surface).project_all(points).iter().map(|foot| foot.distance).fold(0.0, f64::max)
}

fn noisy(points: &[Point3<f64>], sigma: f64) -> Vec<Point3<f64>> {
    let mut random = fastrand::Rng::with_seed(2);
    points.iter().map(|p| p + Vector3::z() * sigma * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0)).collect()
}

#[test]
fn a_bicubic_is_reproduced() {
    let uv = scattered(2000);
    let points: Vec<_> = uv.iter().map(|p| Point3::new(p.x, p.y + 0.2 * p.x * p.x, (p.x * p.y).powi(3))).collect();
    let outcome = fitted(&points, &uv, |o| {
        o.net = Some([7, 9]);
        o.corrections = Some(0);
    });
    assert!(uv.iter().zip(&points).all(|(at, p)| (outcome.surface.point_at(at.x, at.y) - p).norm() < 1e-6));
}

#[test]
fn the_error_falls_at_fourth_order() {
    let uv = scattered(10_000);
    let rms = |spans: usize| {
        fitted(&waves(&uv), &uv, |o| {
            o.net = Some([spans + 3; 2]);
            o.corrections = Some(0);
        })
        .rms
    };
    assert!(rms(8) / rms(16) > 14.0);
}

#[test]
fn the_three_solvers_agree() {
    let uv = scattered(1500);
    let points = noisy(&waves(&uv), 0.1);
    for fairing in [Fairing::ThinPlate, Fairing::NetTension] {
        let [cholesky, others @ ..] = [Solver::Cholesky, Solver::Qr, Solver::ConjugateGradients].map(|solver| {
            let set = |o: &mut Options| {
                o.net = Some([9, 8]);
                o.corrections = Some(0);
                o.solver = solver;
                o.fairing = fairing;
                o.smoothing = Some(1e-3);
            };
            assert_eq!(
                fitted(&points, &uv, |o| {
                    o.solver = solver;
                    o.tolerance = Some(0.35);
                })
                .stop,
                Stop::ToleranceMet
            );
            fitted(&points, &uv, set).surface
        });
        for other in others {
            assert!(other.control_points().iter().zip(cholesky.control_points()).all(|(a, b)| (a - b).norm() < 1e-4));
        }
    }
}

#[test]
fn correction_recovers_from_jittered_parameters() {
    let uv = scattered(5000);
    let mut random = fastrand::Rng::with_seed(3);
    let jittered: Vec<_> = uv.iter().map(|p| p.map(|t| t + 0.02 * random.f64())).collect();
    let outcome = fitted(&waves(&uv), &jittered, |o| {
        o.tolerance = Some(0.002);
        o.outliers = 0.0;
    });
    assert_eq!(outcome.stop, Stop::ToleranceMet);
    assert!(worst(&outcome, &waves(&uv)) <= 0.002);
}

#[test]
fn knots_stop_at_the_noise() {
    let uv = scattered(20_000);
    let outcome = fitted(&noisy(&waves(&uv), 0.05), &uv, |o| o.tolerance = Some(0.01));
    assert_eq!(outcome.stop, Stop::Noise);
    assert!(outcome.surface.control_points().len() < 400 && (0.045..0.055).contains(&outcome.rms));
}

#[test]
fn a_hole_is_spanned_fairly() {
    let (hole, uv): (Vec<_>, Vec<_>) =
        scattered(8000).iter().partition(|p| (**p - Point2::new(0.5, 0.5)).norm() < 0.15);
    let outcome = fitted(&noisy(&waves(&uv), 0.02), &uv, |o| o.net = Some([24, 24]));
    assert!(worst(&outcome, &waves(&hole)) < 0.3);
}

#[test]
fn outliers_are_discounted_by_weight_robustness_or_order() {
    let uv = scattered(4000);
    let mut points = waves(&uv);
    points.iter_mut().step_by(50).for_each(|p| p.z += 10.0);
    let error = |set: &dyn Fn(&mut Options)| {
        let outcome = fitted(&points, &uv, |o| {
            o.net = Some([10, 10]);
            o.robust = false;
            o.corrections = Some(8);
            o.tolerance = Some(0.02);
            set(o);
        });
        worst(&outcome, &waves(&uv))
    };
    let plain = error(&|_| ());
    assert!(error(&|o| o.robust = true) < 0.3 * plain);
    assert!(
        error(&|o| {
            o.residual_order = 1.0;
            o.norm = 1.0;
        }) < 0.3 * plain
    );
    assert!(error(&|o| o.weights = Some((0..4000).map(|k| f64::from(k % 50 != 0)).collect())) < 0.1 * plain);
}

#[test]
fn a_fixed_border_stays() {
    let grid: Vec<_> = (0..25).map(|k| wave(&Point2::new(f64::from(k / 5) / 4.0, f64::from(k % 5) / 4.0))).collect();
    let first = Surface::interpolate(&grid, [5, 5], [3, 3], Spacing::Uniform).unwrap();
    let uv = scattered(3000);
    let mut options = Options::default();
    options.border = Border::Fixed;
    options.most_control_points = 200;
    let surface =
        lsq_fit::fit(&waves(&uv), &Parameterization::new(uv, Some(first.clone())), &options, None).unwrap().surface;
    assert!((surface.point_at(0.4, 0.4) - first.point_at(0.4, 0.4)).norm() > 1e-3);
    for (u, v) in [(0.0, 0.3), (1.0, 0.6), (0.2, 0.0), (0.9, 1.0)] {
        assert_abs_diff_eq!(surface.point_at(u, v), first.point_at(u, v), epsilon = 5e-10);
    }
}

#[test]
fn parameters_that_double_back_give_no_fold() {
    let uv = scattered(4000);
    let points: Vec<_> = uv.iter().map(|p| Point3::new(p.x + 0.12 * (12.0 * p.x).sin(), p.y, 0.0)).collect();
    let surface = fitted(&points, &uv, |o| o.net = Some([20, 8])).surface;
    assert!(scattered(20_000).iter().all(|at| surface.normal_at(at.x, at.y).unwrap().z > 0.99));
}

#[test]
fn scale_place_and_threads_do_not_matter() {
    let uv = scattered(3000);
    let on_threads = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fitted(&waves(&uv), &uv, |_| ()))
    };
    let plain = on_threads(1);
    assert_eq!(plain, on_threads(3));
    let moved: Vec<_> = waves(&uv).iter().map(|p| p * 1e-3 + Vector3::new(5e5, 5e6, 0.0)).collect();
    assert!((fitted(&moved, &uv, |_| ()).rms * 1e3 / plain.rms - 1.0).abs() < 1e-3);
}

#[test]
fn refining_a_fit_to_few_points_meets_the_tolerance_on_all() {
    let uv = scattered(20_000);
    let mut options = Options::default();
    options.tolerance = Some(0.003);
    let outcome =
        lsq_fit::refine(&waves(&uv), &fitted(&waves(&uv[..500]), &uv[..500], |_| ()).surface, &options, None).unwrap();
    assert!(outcome.stop == Stop::ToleranceMet && worst(&outcome, &waves(&uv)) < 0.02);
}

#[test]
fn bad_input_and_cancellation_are_errors() {
    let uv = scattered(100);
    let options = Options::default();
    let run = |points: &[Point3<f64>], uv: &[Point2<f64>]| {
        lsq_fit::fit(points, &Parameterization::new(uv.to_vec(), None), &options, None)
    };
    assert!(matches!(run(&waves(&uv), &uv[1..]), Err(Error::Count { .. })));
    assert_eq!(run(&waves(&uv), &[Point2::origin(); 100]), Err(Error::Degenerate));
    assert!(run(&uv.iter().map(|p| Point3::new(p.x, 2.0 * p.x, 0.0)).collect::<Vec<_>>(), &uv).is_err());
    let cancel = |_: &str, _: f64| ControlFlow::Break(());
    let cancelled = lsq_fit::fit(&waves(&uv), &Parameterization::new(uv.clone(), None), &options, Some(&cancel));
    assert!(matches!(cancelled, Err(Error::Cancelled(_))));
}
