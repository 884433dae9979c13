//! Designs whose vertices also lie on surfaces that were never drawn.

use approx::assert_abs_diff_eq;
use nalgebra::{Point3, Vector3};
use part_rebuild::Kind;

use crate::shapes::{Soup, arc, circle, filleted_block};
use crate::{census, of_kind, rebuilt};

fn faces(design: &Soup) -> [usize; 6] {
    census(&rebuilt(&design.mesh(), 1e-6))
}

#[test]
fn a_milled_flat_is_no_strip_of_its_shaft() {
    let outline: Vec<_> = circle(5.0, 0.0, 48)[4..].iter().map(|point| [point.x, point.y]).collect();
    assert_eq!(faces(&Soup::prism(&outline, 20.0)), [3, 0, 1, 0, 0, 0]);
}

#[test]
fn a_drill_point_is_a_cone_with_its_tip() {
    let tip = 6.0 - 3.0 / 59_f64.to_radians().tan();
    let profile = [[0.0, 0.0], [8.0, 0.0], [8.0, 15.0], [3.0, 15.0], [3.0, 6.0], [0.0, tip]];
    let part = rebuilt(&Soup::turned(&profile, 36).mesh(), 1e-6);
    assert_eq!(census(&part), [2, 0, 2, 1, 0, 0]);
    let point = of_kind(&part, Kind::Cone)[0];
    assert_abs_diff_eq!(point.half_angle().to_degrees(), 59.0, epsilon = 1e-4);
    assert_abs_diff_eq!(point.apex().unwrap(), Point3::new(0.0, 0.0, tip), epsilon = 1e-5);
}

#[test]
fn a_roof_is_no_cylinder() {
    let gable = [[0.0, 0.0], [40.0, 0.0], [40.0, 10.0], [20.0, 14.0], [0.0, 10.0]];
    assert_eq!(faces(&Soup::prism(&gable, 20.0)), [7, 0, 0, 0, 0, 0]);
    let mansard = [[0.0, 0.0], [30.0, 0.0], [30.0, 10.0], [21.0, 14.0], [9.0, 14.0], [0.0, 10.0]];
    assert_eq!(faces(&Soup::prism(&mansard, 20.0)), [8, 0, 0, 0, 0, 0]);
}

#[test]
fn a_disc_is_no_part_of_the_fillet_round_it() {
    let profile = [vec![[0.0, 0.0], [5.0, 0.0]], arc([1.5, 10.0], 3.5, 0, 8)].concat();
    let mut rings: Vec<_> = profile.iter().map(|&[radius, z]| circle(radius, z, 32)).collect();
    rings.push(vec![rings[rings.len() - 1][0]; 32]);
    assert_eq!(faces(&Soup::stacked(&rings)), [2, 0, 1, 0, 1, 0]);
}

#[test]
fn the_arcs_of_an_s_curve_meet_where_their_chords_are_in_line() {
    let hollow = arc([9.0, 5.0], 2.0, 2, 8).into_iter().rev();
    let s_curve: Vec<_> = hollow.chain(arc([4.0, 5.0], 3.0, 0, 8).into_iter().skip(1)).collect();
    let profile = [vec![[0.0, 0.0], [12.0, 0.0], [12.0, 3.0]], s_curve, vec![[0.0, 8.0]]].concat();
    assert_eq!(faces(&Soup::turned(&profile, 36)), [3, 0, 1, 0, 2, 0]);
    assert_eq!(faces(&Soup::prism(&profile, 15.0)), [7, 0, 2, 0, 0, 0]);
}

#[test]
fn a_turned_spline_is_no_stack_of_cones() {
    let waist = (0..=24).map(|k| f64::from(k) / 24.0).map(|t| [8.0 + 2.0 * (5.0 * t).sin() + t, 20.0 * t]);
    let profile = [vec![[0.0, 0.0]], waist.collect(), vec![[0.0, 20.0]]].concat();
    let [analytic @ .., free_form] = census(&rebuilt(&Soup::turned(&profile, 48).mesh(), 1e-3));
    assert_eq!(analytic, [2, 0, 0, 0, 0]);
    assert!((1..=4).contains(&free_form), "{free_form} free-form faces");
}

#[test]
fn three_decimals_are_enough() {
    let turn = nalgebra::Rotation3::new(Vector3::new(0.3, 0.5, 0.1));
    let rounded = filleted_block(10).mapped(|point| (turn * point).map(|x| (x * 1e3).round() / 1e3));
    assert_eq!(census(&rebuilt(&rounded.mesh(), 1e-4)), [6, 8, 12, 0, 0, 0]);
}

#[test]
fn a_ball_without_flat_facets_is_still_an_export() {
    let profile = [arc([0.0; 2], 5.0, -1, 10), arc([0.0; 2], 5.0, 0, 10)].concat();
    let twisted = |point: Point3<f64>| nalgebra::Rotation3::new(Vector3::z() * 0.1 * point.z) * point;
    let part = rebuilt(&Soup::turned(&profile, 40).mapped(twisted).mesh(), 1e-6);
    assert_eq!(part.source, part_rebuild::Source::Export);
    assert_eq!(census(&part), [0, 1, 0, 0, 0, 0]);
}
