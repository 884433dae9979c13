//! Distance, normals and parameters against each other.

use analytic::{Kind, Point2, Point3, Primitive, Vector3};
use approx::assert_abs_diff_eq;
use nalgebra::{Similarity3, Vector2};

fn surfaces() -> [Primitive; 8] {
    let origin = Point3::new(1.0, -2.0, 3.0);
    let axis = Vector3::new(2.0, 1.0, -2.0);
    [
        Primitive::plane(origin, axis),
        Primitive::sphere(origin, 2.0),
        Primitive::cylinder(origin, Vector3::x(), 2.0),
        Primitive::cone(origin, axis, 2.0, 0.4),
        Primitive::cone(origin, axis, 2.0, -1.2),
        Primitive::torus(origin, axis, 5.0, 2.0),
        Primitive::torus(origin, axis, 1.0, 2.0),
        Primitive::torus(origin, axis, -0.5, 2.0),
    ]
}

#[test]
fn a_point_along_the_normal_has_that_distance_and_those_parameters() {
    for surface in surfaces() {
        assert!(surface.is_valid());
        for uv in [Point2::new(0.3, 0.7), Point2::new(-2.9, -0.6)] {
            let on = surface.point_at(uv);
            let [du, dv] = [Vector2::x(), Vector2::y()].map(|way| surface.point_at(uv + way * 1e-7) - on);
            let normal = surface.normal_at(uv);
            assert_abs_diff_eq!(du.cross(&dv).normalize(), normal, epsilon = 1e-6);
            for height in [-0.1, 0.25] {
                let point = on + normal * height;
                assert_abs_diff_eq!(surface.distance(&point), height, epsilon = 1e-12);
                assert_abs_diff_eq!(surface.normal(&point), normal, epsilon = 1e-12);
                assert_abs_diff_eq!(surface.foot(&point), on, epsilon = 1e-12);
                assert_abs_diff_eq!(surface.parameters_of(&point), uv, epsilon = 1e-12);
            }
        }
    }
}

#[test]
fn poles_lie_on_the_axis() {
    let counts = surfaces().map(|surface| surface.poles().iter().flatten().count());
    assert_eq!(counts, [0, 2, 0, 1, 1, 0, 2, 2]);
    for surface in surfaces() {
        for v in surface.poles().into_iter().flatten() {
            let offset = surface.point_at(Point2::new(1.0, v)) - surface.origin();
            assert_abs_diff_eq!(offset.cross(&surface.axis()).norm(), 0.0, epsilon = 1e-12);
        }
    }
}

#[test]
fn moving_and_centring_keep_the_shape() {
    let motion = Similarity3::new(Vector3::new(7.0, 8.0, 9.0), Vector3::new(0.3, -1.0, 2.0), 25.4);
    let point = Point3::new(4.0, 1.0, 2.5);
    for surface in surfaces() {
        let moved = surface.centred_on(&Point3::new(3.0, 0.0, 1.0)).moved(&motion);
        assert_abs_diff_eq!(moved.distance(&(motion * point)), 25.4 * surface.distance(&point), epsilon = 1e-10);
    }
}

#[test]
fn what_is_no_surface_is_not_valid() {
    let origin = Point3::origin();
    assert!(!Primitive::plane(origin, Vector3::zeros()).is_valid());
    assert!(!Primitive::sphere(origin, f64::NAN).is_valid());
    assert!(!Primitive::cone(origin, Vector3::z(), 1.0, 0.0).is_valid());
    assert!(!Primitive::torus(origin, Vector3::z(), -3.0, 2.0).is_valid());
    assert_eq!(Kind::ALL.map(Kind::freedom), [3, 4, 5, 6, 7]);
}
