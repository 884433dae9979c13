//! At any pose, scale and fineness, a design comes back with exactly its faces, radii and right angles.

use nalgebra::{Similarity3, Vector3};
use part_rebuild::{Kind, Part};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::shapes::{Soup, block, capsule, filleted_block, nut, washer};
use crate::{census, of_kind, rebuilt};

fn pose() -> impl Strategy<Value = Similarity3<f64>> {
    let turn = prop_oneof![1 => Just([0.0; 3]), 5 => prop::array::uniform3(-3.0..3.0)];
    (prop::array::uniform3(-40.0..40.0), turn, -4.0..4.0).prop_map(|(shift, turn, decades)| {
        let scale = 10_f64.powf(decades);
        Similarity3::new(Vector3::from(shift) * scale, turn.into(), scale)
    })
}

/// Checks the faces by kind, the radii of cylinders and spheres, and that axes are exactly parallel or square where
/// they are nearly so.
fn check(design: &Soup, pose: &Similarity3<f64>, faces: [usize; 6], radii: &[f64]) -> Part {
    let part = rebuilt(&design.exported(pose), 3e-6);
    assert_eq!(census(&part), faces);
    assert_eq!(part.model.solids().len(), 1);
    for round in [Kind::Cylinder, Kind::Sphere].into_iter().flat_map(|kind| of_kind(&part, kind)) {
        let found = round.radius() / pose.scaling();
        assert!(radii.iter().any(|radius| (found - radius).abs() < 1e-4), "a radius of {found}");
    }
    let with_axes = [Kind::Plane, Kind::Cylinder, Kind::Cone].into_iter().flat_map(|kind| of_kind(&part, kind));
    let axes: Vec<_> = with_axes.map(|surface| surface.axis()).collect();
    for (first, second) in axes.iter().flat_map(|first| axes.iter().map(move |second| (first, second))) {
        let off = first.dot(second).abs().min(first.cross(second).norm());
        assert!(!(1e-11..0.1).contains(&off), "two axes are {off:e} from parallel or square");
    }
    part
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn a_box_has_six_faces(pose in pose(), sides in prop::array::uniform3(1.0..40.0)) {
        check(&block(sides), &pose, [6, 0, 0, 0, 0, 0], &[]);
    }

    #[test]
    fn a_washer_has_four(pose in pose(), segments in 10..360_usize) {
        check(&washer(segments), &pose, [2, 0, 2, 0, 0, 0], &[4.0, 9.0]);
    }

    #[test]
    fn a_nut_has_eleven(pose in pose(), steps in 3..24_usize) {
        let part = check(&nut(steps), &pose, [8, 0, 1, 2, 0, 0], &[5.0]);
        for chamfer in of_kind(&part, Kind::Cone) {
            prop_assert!((chamfer.half_angle().to_degrees() - 60.0).abs() < 1e-3);
        }
    }

    #[test]
    fn a_capsule_has_three(pose in pose(), steps in 3..24_usize) {
        check(&capsule(steps), &pose, [0, 2, 1, 0, 0, 0], &[4.0]);
    }

    #[test]
    fn a_filleted_block_has_twenty_six(pose in pose(), steps in 3..16_usize) {
        check(&filleted_block(steps), &pose, [6, 8, 12, 0, 0, 0], &[3.0]);
    }
}
