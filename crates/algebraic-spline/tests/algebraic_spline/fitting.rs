use std::ops::ControlFlow;

use algebraic_spline::{Error, LocalTension, Options, Point3, Spline, Stop, Vector3, fit};
use approx::assert_abs_diff_eq;
use nalgebra::{Isometry3, Matrix3};

use crate::shapes::{Cloud, fitted, genera, sphere, torus, torus_height, with_cell, worst};

#[test]
fn the_values_at_the_points_sum_to_zero() {
    // Adding a constant changes neither normals nor tension, so the optimum balances the values.
    let cloud = sphere(300);
    let mut options = with_cell(0.5);
    options.tension = 0.025;
    let result = fit(&cloud.0, &cloud.1, &options, None).unwrap();
    let values = cloud.0.iter().map(|point| result.spline.value_at(point).unwrap());
    assert_eq!((result.iterations, result.stop), (0, Stop::Given));
    assert!(values.clone().sum::<f64>().abs() < 1e-2 * values.map(f64::abs).sum::<f64>());
}

#[test]
fn every_degree_reproduces_a_plane() {
    let normal = Vector3::new(-0.3, 0.2, 1.0).normalize();
    let at = |x: f64, y: f64| Point3::new(x, y, 0.3 * x - 0.2 * y);
    let points: Vec<_> = (0..400).map(|k| at(f64::from(k % 20), f64::from(k / 20))).collect();
    for degree in 2..=4 {
        let mut options = with_cell(20.0);
        options.degree = degree;
        let spline = fitted(&(points.clone(), vec![normal; 400]), &options);
        assert_eq!(spline.degree(), degree);
        assert!(worst(&spline, &points) < 5e-3, "{degree}: {}", worst(&spline, &points));
        assert!((spline.gradient_at(&at(7.3, 9.1)).unwrap().normalize() - normal).norm() < 1e-3);
    }
}

#[test]
fn derivatives_match_differences() {
    for degree in [2, 3] {
        let cloud = torus(2000, 0.0);
        let mut options = with_cell(1.0);
        options.degree = degree;
        options.inertia_axes = true;
        let spline = fitted(&cloud, &options);
        for point in &cloud.0[..30] {
            let ends = |axis: usize| [1e-6, -1e-6].map(|step| point + Vector3::ith(axis, step));
            let slope = |axis| ends(axis).map(|end| spline.value_at(&end).unwrap());
            let bend = |axis| ends(axis).map(|end| spline.gradient_at(&end).unwrap());
            let gradient = Vector3::from_fn(|axis, _| (slope(axis)[0] - slope(axis)[1]) / 2e-6);
            let hessian = Matrix3::from_columns(&[0, 1, 2].map(|axis| (bend(axis)[0] - bend(axis)[1]) / 2e-6));
            assert_abs_diff_eq!(gradient, spline.gradient_at(point).unwrap(), epsilon = 5e-8);
            assert_abs_diff_eq!(hessian, spline.hessian_at(point).unwrap(), epsilon = 5e-8);
        }
    }
}

#[test]
fn the_error_falls_with_the_cell_and_the_unknowns_follow_the_area() {
    let cloud = torus(20_000, 0.0);
    let [coarse, fine] = [0.6, 0.3].map(|cell| fitted(&cloud, &with_cell(cell)));
    let errors = [&coarse, &fine].map(|spline| worst(spline, &cloud.0));
    assert!(errors[1] < errors[0] / 4.0, "{errors:?}");
    assert!(fine.coefficient_count() < 9 * coarse.coefficient_count() / 2);
}

#[test]
fn the_tolerance_picks_the_cell_and_noise_is_not_chased() {
    let mut options = Options::default();
    options.tolerance = Some(5e-4);
    let (points, normals) = torus(20_000, 0.0);
    let result = fit(&points, &normals, &options, None).unwrap();
    let misses = points.iter().filter(|point| !result.spline.distance_bound(point).is_some_and(|bound| bound <= 5e-4));
    assert!(result.stop == Stop::Tolerance && misses.count() <= 100);

    let noisy = torus(20_000, 0.02);
    let result = fit(&noisy.0, &noisy.1, &options, None).unwrap();
    assert_eq!(result.stop, Stop::Noise);
    assert!(result.error > 0.04 && worst(&result.spline, &points) < 0.03);
}

#[test]
fn inertia_axes_make_the_fit_independent_of_pose_and_unit() {
    let (points, normals) = sphere(1500);
    let warp = |p: &Point3<f64>| Point3::new(3.0 * p.x + 0.3 * p.y * p.y, 2.0 * p.y + 0.2 * p.z * p.z, p.z);
    let points: Vec<_> = points.iter().map(warp).collect();
    let normals = normals.iter().map(|normal| normal.component_div(&Vector3::new(3.0, 2.0, 1.0))).collect();
    let cloud: Cloud = (points, normals);
    let motion = Isometry3::new(Vector3::new(512e3, 54e5, 350.0), Vector3::new(0.4, -1.1, 2.0));
    let moved = |point: &Point3<f64>| motion * (point * 1000.0);
    let other = (cloud.0.iter().map(moved).collect(), cloud.1.iter().map(|normal| motion * normal).collect());
    let [first, second] = [(&cloud, 0.5), (&other, 500.0)].map(|(cloud, cell)| {
        let mut options = with_cell(cell);
        options.inertia_axes = true;
        fitted(cloud, &options)
    });
    for point in &cloud.0 {
        assert_abs_diff_eq!(
            first.value_at(point).unwrap(),
            second.value_at(&moved(point)).unwrap() / 1000.0,
            epsilon = 1e-8
        );
    }
}

#[test]
fn the_inside_test_holds_beyond_the_cells() {
    let spline = fitted(&torus(10_000, 0.0), &with_cell(0.25));
    let mut random = fastrand::Rng::with_seed(2);
    assert!(spline.value_at(&Point3::new(3.0, 0.0, 0.0)).is_none());
    for _ in 0..20_000 {
        let point = Point3::from(Vector3::from_fn(|axis, _| [10.0, 10.0, 4.0][axis] * (random.f64() - 0.5)));
        assert!(torus_height(&point).abs() < 0.01 || spline.contains(&point) == (torus_height(&point) < 0.0));
    }
    assert!(!spline.contains(&Point3::new(f64::NAN, 0.0, 0.0)) && !spline.contains(&Point3::new(-1e300, 0.0, 0.0)));
}

#[test]
fn a_wide_hole_is_capped() {
    let (points, normals) = sphere(8000);
    let result = fit(&points[..6400], &normals[..6400], &with_cell(0.06), None).unwrap();
    assert_eq!(genera(&result.spline), [0]);
    assert!((0.05..0.3).contains(&result.unscanned), "{}", result.unscanned);
    // The rim is at a height of 0.6, and the missing pole at 1.
    assert!(
        result.spline.contains(&Point3::new(0.0, 0.0, 0.6)) && !result.spline.contains(&Point3::new(0.0, 0.0, 1.2))
    );
}

#[test]
fn a_branch_round_a_few_false_points_is_removed() {
    for (centre, sign) in [(Point3::new(1.8, 0.0, 0.0), 1.0), (Point3::origin(), -1.0)] {
        let (mut points, mut normals) = sphere(3000);
        for normal in sphere(12).1 {
            points.push(centre + 0.15 * normal);
            normals.push(sign * normal);
        }
        let result = fit(&points, &normals, &with_cell(0.12), None).unwrap();
        assert!(result.branches >= 1 && result.spline.contains(&centre) == (sign < 0.0));
        assert_eq!(genera(&result.spline), [0]);
        assert!(worst(&result.spline, &points[..3000]) < 1e-3);
    }
}

fn roughness(spline: &Spline, side: f64) -> f64 {
    let points = torus(2000, 0.0).0.into_iter().filter(|point| point.x * side > 1.0);
    points.map(|point| spline.hessian_at(&point).unwrap().norm_squared()).sum()
}

#[test]
fn local_tension_smooths_only_where_it_is_raised() {
    let cloud = torus(5000, 0.03);
    let mut options = with_cell(0.3);
    let plain = fitted(&cloud, &options);
    options.local_tension = Some(LocalTension::new(|point| if point.x > 0.0 { 100.0 } else { 1.0 }));
    let local = fitted(&cloud, &options);
    assert!(roughness(&local, 1.0) < 0.5 * roughness(&plain, 1.0));
    assert_abs_diff_eq!(roughness(&local, -1.0) / roughness(&plain, -1.0), 1.0, epsilon = 0.2);
}

#[test]
fn adaptation_recovers_from_poor_normals() {
    let (points, normals) = sphere(1500);
    let mut random = fastrand::Rng::with_seed(3);
    let cloud = (points, normals.iter().map(|normal| normal + Vector3::from_fn(|_, _| random.f64() - 0.5)).collect());
    let errors = [0, 3].map(|adaptations| {
        let mut options = with_cell(0.2);
        options.adaptations = adaptations;
        worst(&fitted(&cloud, &options), &cloud.0)
    });
    assert!(errors[1] < errors[0] / 2.0, "{errors:?}");
}

#[test]
fn too_small_a_cell_is_refused_with_one_that_works() {
    let (points, normals) = sphere(2000);
    let mut options = with_cell(1e-7);
    options.most_unknowns = 20_000;
    let Err(Error::TooManyUnknowns { feasible, limit: 20_000, .. }) = fit(&points, &normals, &options, None) else {
        panic!("the cell was accepted");
    };
    options.cell = Some(feasible);
    assert!((2000..20_000).contains(&fitted(&(points, normals), &options).coefficient_count()));
}

#[test]
fn bad_input_is_named() {
    let (points, mut normals) = sphere(100);
    let options = Options::default();
    let stop = |_: &str, _: f64| ControlFlow::Break(());
    assert!(matches!(fit(&points, &normals, &options, Some(&stop)), Err(Error::Cancelled(_))));
    assert!(matches!(fit(&points[..2], &normals[..2], &options, None), Err(Error::Cloud(_))));
    assert!(matches!(fit(&points, &normals[1..], &options, None), Err(Error::Cloud(_))));
    for cell in [f64::NAN, -1.0, 1e9] {
        assert!(matches!(fit(&points, &normals, &with_cell(cell), None), Err(Error::Option(_))));
    }
    normals[7] = Vector3::zeros();
    assert_eq!(fit(&points, &normals, &options, None).unwrap_err(), Error::Normal(7));
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let cloud = torus(10_000, 0.005);
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let spline = fitted(&cloud, &with_cell(0.2));
            (spline.mesh(0.01, None).unwrap().into_parts(), spline)
        })
    });
    assert!(one == three);
}
