use bspline_core::{Direction, Error, KnotVector, Point2, Projector};
use fastrand::Rng;

use crate::{random_curve, random_knots, random_surface};

#[test]
fn basis_sums_to_one_and_reproduces_the_parameter() {
    let mut random = Rng::with_seed(1);
    for degree in 1..=12 {
        let knots = random_knots(&mut random, degree);
        for t in [0.0, 1.0, random.f64(), knots.knots()[degree + 1]] {
            let mut values = vec![0.0; degree + 1];
            let first = knots.basis(t, 0, &mut values);
            assert!(values.iter().all(|&value| value >= 0.0));
            assert!((values.iter().sum::<f64>() - 1.0).abs() < 1e-13);
            assert!((values.iter().zip(&knots.greville()[first..]).map(|(b, g)| b * g).sum::<f64>() - t).abs() < 1e-13);
        }
    }
}

#[test]
fn faulty_knots_are_located() {
    assert_eq!(KnotVector::new(0, vec![0.0, 1.0]), Err(Error::Degree(0)));
    assert_eq!(KnotVector::new(1, vec![0.0, 0.1, 1.0, 1.0]), Err(Error::Knot(1)));
    assert_eq!(KnotVector::new(1, vec![0.0, 0.0, 0.6, 0.5, 1.0, 1.0]), Err(Error::Knot(3)));
    assert_eq!(KnotVector::new(1, vec![0.0, 0.0, 0.5, 0.5, 1.0, 1.0]), Err(Error::Knot(3)));
    assert!(KnotVector::clamped(2, [0.0, 1.0], &[0.0]).is_err());
    assert!(KnotVector::clamped(2, [0.0, 1.0], &[1.0]).is_err());
    assert!(KnotVector::clamped(2, [1.0, 1.0], &[]).is_err());
    assert!(KnotVector::clamped(2, [0.0, 1.0], &[f64::NAN]).is_err());
}

#[test]
fn derivatives_match_differences() {
    let (mut random, h) = (Rng::with_seed(2), 1e-7);
    for _ in 0..50 {
        let (surface, u, v) = (random_surface(&mut random), random.f64(), random.f64());
        for [a, b] in [[0, 0], [1, 0], [0, 1], [1, 2]] {
            let difference =
                (surface.derivative_at(u + h, v, [a, b]) - surface.derivative_at(u - h, v, [a, b])) / (2.0 * h);
            let exact = surface.derivative_at(u, v, [a + 1, b]);
            assert!((difference - exact).norm() < 1e-4 * (1.0 + exact.norm()));
        }
        let (slow, fast) = (surface.derivatives_at(u, v), Projector::new(&surface).derivatives_at(Point2::new(u, v)));
        assert!((slow.dvv - surface.isocurve(Direction::V, u).derivative_at(v, 2)).norm() < 1e-8);
        let gaps =
            [slow.point - fast.point, slow.du - fast.du, slow.dv - fast.dv, slow.duu - fast.duu, slow.duv - fast.duv];
        assert!(gaps.iter().chain([&(slow.dvv - fast.dvv)]).all(|gap| gap.norm() < 1e-8));
    }
}

#[test]
fn changes_of_basis_keep_a_curve() {
    let mut random = Rng::with_seed(3);
    for degree in (1..=6).cycle().take(60) {
        let (curve, t) = (random_curve(&mut random, degree), random.f64());
        let cut = random.f64();
        let pieces = curve.bezier_pieces();
        let piece = pieces.iter().find(|piece| t <= piece.knots().domain()[1]).unwrap();
        assert_eq!(piece.control_points().len(), degree + 1);
        for point in [
            curve.with_knots(&[random.f64(), random.f64()]).unwrap().point_at(t),
            curve.elevated_to(degree + 2).unwrap().point_at(t),
            curve.split_at(cut).unwrap()[usize::from(t > cut)].point_at(t),
            curve.reparameterized(3.0, 1.0).unwrap().point_at(3.0 - 2.0 * t),
            piece.point_at(t),
        ] {
            assert!((point - curve.point_at(t)).norm() < 1e-12);
        }
    }
}

#[test]
fn changes_of_basis_keep_a_surface() {
    let mut random = Rng::with_seed(4);
    for _ in 0..30 {
        let (surface, u, v, cut) = (random_surface(&mut random), random.f64(), random.f64(), random.f64());
        let pieces = surface.bezier_pieces();
        let piece = pieces.iter().find(|p| u <= p.u_knots().domain()[1] && v <= p.v_knots().domain()[1]).unwrap();
        for point in [
            surface.with_knots(&[random.f64()], &[random.f64(), random.f64()]).unwrap().point_at(u, v),
            surface.elevated_to([7, 5]).unwrap().point_at(u, v),
            surface.split_at(Direction::V, cut).unwrap()[usize::from(v > cut)].point_at(u, v),
            surface.transposed().point_at(v, u),
            surface.isocurve(Direction::U, v).point_at(u),
            piece.point_at(u, v),
        ] {
            assert!((point - surface.point_at(u, v)).norm() < 1e-12);
        }
    }
}
