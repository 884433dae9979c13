use bspline_core::{Point2, Point3, Vector3};
use fastrand::Rng;
use spline_brep::{Error, Face, Model, TrimLoop};

use crate::shapes::{flower, holed, plate, sampled, solid, wave};

fn cloud(count: usize, low: [f64; 3], high: [f64; 3]) -> Vec<Point3<f64>> {
    let mut random = Rng::with_seed(5);
    (0..count).map(|_| Point3::from([0, 1, 2].map(|k| low[k] + (high[k] - low[k]) * random.f64()))).collect()
}

#[test]
fn distances_to_a_torus_at_any_place_and_scale() {
    let points = cloud(3000, [-5.0, -5.0, -2.0], [5.0, 5.0, 2.0]);
    for (scale, offset) in [(1.0, 0.0), (1e-6, 0.0), (10.0, 5e6)] {
        let moved = |p: &Point3<f64>| p * scale + Vector3::repeat(offset);
        let model = solid().mapped(moved).unwrap();
        let found = model.deviation(&points.iter().map(moved).collect::<Vec<_>>(), 0.0).unwrap();
        for (p, distance) in points.iter().zip(found.distances) {
            assert!((distance / scale - ((p.x.hypot(p.y) - 3.0).hypot(p.z) - 1.0).abs()).abs() < 4e-4, "{p}");
        }
    }
}

#[test]
fn distances_to_an_annulus_respect_both_trims() {
    let circle = |radius| TrimLoop::smooth(&flower(1000, radius, 0.0)).unwrap();
    let model = Model::new(vec![Face::trimmed(plate(), circle(0.4), vec![circle(0.2)]).unwrap()]).unwrap();
    let points = cloud(4000, [-0.2, -0.2, -0.1], [1.2, 1.2, 0.1]);
    for (p, distance) in points.iter().zip(model.deviation(&points, 0.0).unwrap().distances) {
        let beyond = ((p.x - 0.5).hypot(p.y - 0.5) - 0.3).abs() - 0.1;
        assert!((distance - beyond.max(0.0).hypot(p.z)).abs() < 1e-5, "{p}");
        assert_eq!(model.faces()[0].contains(p.xy()), beyond < 0.0);
    }
}

#[test]
fn a_trimmed_away_sheet_does_not_hide_the_one_behind_it() {
    let hairpin = sampled(4, |u, v| Point3::new((2.0 * u - 1.0).powi(2), v, 0.1 * u));
    let half = TrimLoop::polygon(&[[0.0, 0.0], [0.5, 0.0], [0.5, 1.0], [0.0, 1.0]].map(Point2::from)).unwrap();
    let point = hairpin.point_at(0.9, 0.5);
    let model = Model::new(vec![Face::trimmed(hairpin, half, Vec::new()).unwrap()]).unwrap();
    assert!((model.deviation(&[point], 0.0).unwrap().max - 0.08).abs() < 1e-4);
}

#[test]
fn no_sample_of_the_face_is_closer_and_wrong_hints_do_no_harm() {
    let (model, points) = (holed(wave()), cloud(400, [0.0, 0.0, -15.0], [100.0, 60.0, 15.0]));
    let (found, samples) = (model.deviation(&points, 0.01).unwrap(), model.tessellate(0.02).unwrap().points);
    for (point, distance) in points.iter().zip(&found.distances) {
        assert!(samples.iter().all(|sample| (sample - point).norm() > distance - 2e-4), "{point}");
    }
    let hinted = model.deviation_from(&points, 0.01, |k| Some((k % 2, Point2::new(0.2, 0.5)))).unwrap();
    assert!(hinted.distances.iter().zip(&found.distances).all(|(a, b)| (a - b).abs() < 1e-6));
}

#[test]
fn statistics_of_known_heights() {
    let model = Model::new(vec![Face::new(plate())]).unwrap();
    let points: Vec<_> = (1..=200).rev().map(|k| Point3::new(0.5, 0.5, f64::from(k))).collect();
    let found = model.deviation_from(&points, 50.5, |_| Some((0, Point2::origin()))).unwrap();
    assert_eq!((found.max, found.p99, found.within, found.worst, found.quantile(0.5)), (200.0, 198.0, 0.25, 0, 100.0));
    assert!((found.rms - (201.0 * 401.0 / 6.0_f64).sqrt()).abs() < 1e-9);
    assert_eq!(model.deviation(&points, -1.0), Err(Error::Tolerance(-1.0)));
    assert!(model.deviation(&[], 1.0).is_err() && model.deviation(&[Point3::new(f64::NAN, 0.0, 0.0)], 1.0).is_err());
}
