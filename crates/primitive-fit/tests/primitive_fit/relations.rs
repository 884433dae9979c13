use approx::assert_abs_diff_eq;
use primitive_fit::RelationKind::{self, Coaxial, Coplanar, EqualRadius, Parallel, Perpendicular, Tangent};
use primitive_fit::{Error, Point3, Primitive, Relation, Vector3, fit_related, refine};

use crate::{patch, pose};

const NOISE: f64 = 1e-3;

/// Each surface in a skew pose, fitted alone to noisy points and then with the others.
fn related(truths: &[Primitive], relations: &[(RelationKind, usize, usize)]) -> Result<Vec<Primitive>, Error> {
    let motion = pose([0.4, -1.1, 2.0], 1.0);
    let sample = |(truth, k): (&Primitive, u32)| patch(&truth.moved(&motion), [f64::from(k), 0.1], [2.0, 1.3], NOISE).0;
    let points: Vec<_> = truths.iter().zip(0..).map(sample).collect();
    let alone =
        |truth: &Primitive, points| refine(&truth.moved(&motion), points, &Default::default()).unwrap().primitive;
    let faces: Vec<_> = truths.iter().zip(&points).map(|(truth, points)| (alone(truth, points), &points[..])).collect();
    let relations: Vec<_> = relations.iter().map(|&(kind, a, b)| Relation { kind, between: [a, b] }).collect();
    let fits = fit_related(&faces, &relations)?;
    assert!(fits.iter().all(|fit| fit.rms < 0.65 * NOISE), "{fits:?}");
    Ok(fits.iter().map(|fit| fit.primitive).collect())
}

#[test]
fn a_boss_with_its_fillet_and_dome_is_exact() {
    let at = |height| Point3::new(0.0, 0.0, height);
    let truths = [
        Primitive::plane(at(0.0), Vector3::z()),
        Primitive::cylinder(at(2.0), Vector3::z(), 3.0),
        Primitive::torus(at(1.0), Vector3::z(), 4.0, 1.0),
        Primitive::sphere(at(5.0), 3.0),
        Primitive::cone(at(-4.0), Vector3::z(), 1.0, 0.5),
    ];
    // The first two relations repeat what the tangencies imply.
    let relations =
        [(Parallel, 0, 1), (Coaxial, 1, 2), (Tangent, 0, 2), (Tangent, 2, 1), (Tangent, 1, 3), (Coaxial, 4, 1)];
    let [floor, boss, fillet, dome, sink] = related(&truths, &relations).unwrap()[..] else { unreachable!() };
    for other in [fillet, dome, sink] {
        assert_abs_diff_eq!((other.origin() - boss.origin()).cross(&floor.axis()).norm(), 0.0, epsilon = 1e-12);
    }
    assert_abs_diff_eq!(floor.distance(&fillet.origin()).abs(), fillet.radius(), epsilon = 1e-12);
    assert_abs_diff_eq!(fillet.ring_radius() - fillet.radius(), boss.radius(), epsilon = 1e-12);
    assert_abs_diff_eq!(dome.radius(), boss.radius(), epsilon = 1e-12);
    assert_abs_diff_eq!(boss.radius(), 3.0, epsilon = NOISE / 3.0);
}

#[test]
fn a_filleted_corner_is_exact() {
    let truths = [
        Primitive::plane(Point3::origin(), Vector3::z()),
        Primitive::plane(Point3::origin(), Vector3::x()),
        Primitive::cylinder(Point3::new(1.0, 0.0, 1.0), Vector3::y(), 1.0),
        Primitive::cylinder(Point3::new(3.0, 0.0, 1.0), Vector3::y(), 1.0),
        Primitive::plane(Point3::new(5.0, 5.0, 0.0), -Vector3::z()),
    ];
    let relations = [
        (Perpendicular, 0, 1),
        (Tangent, 0, 2),
        (Tangent, 1, 2),
        (Tangent, 2, 3),
        (EqualRadius, 2, 3),
        (Coplanar, 0, 4),
    ];
    let [floor, wall, fillet, bead, step] = related(&truths, &relations).unwrap()[..] else { unreachable!() };
    assert_abs_diff_eq!(floor.axis().dot(&wall.axis()), 0.0, epsilon = 1e-14);
    assert_abs_diff_eq!(floor.distance(&step.origin()), 0.0, epsilon = 1e-12);
    for side in [floor, wall] {
        assert_abs_diff_eq!(
            side.distance(&(fillet.origin() + fillet.axis() * 9.0)).abs(),
            bead.radius(),
            epsilon = 1e-12
        );
    }
    assert_abs_diff_eq!(fillet.distance(&bead.origin()), bead.radius(), epsilon = 1e-12);
}

#[test]
fn impossible_relations_are_named() {
    let planes = [Primitive::plane(Point3::origin(), Vector3::z()), Primitive::plane(Point3::origin(), Vector3::x())];
    assert_eq!(related(&planes, &[(Perpendicular, 0, 1), (Coaxial, 0, 1)]), Err(Error::Relation(1)));
    assert_eq!(related(&planes, &[(Parallel, 0, usize::MAX)]), Err(Error::Relation(0)));
    assert!(matches!(related(&planes, &[(Perpendicular, 0, 1), (Parallel, 0, 1)]), Err(Error::Conflict(_))));
    assert_eq!(fit_related(&[], &[]), Ok(Vec::new()));
}
