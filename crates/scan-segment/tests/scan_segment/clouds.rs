use approx::assert_relative_eq;
use nalgebra::Point3;
use scan_segment::{CloudOptions, Segmentation, segment_cloud};

use crate::shapes::{self, Labelled};

fn segment(points: &[Point3<f64>]) -> Segmentation {
    segment_cloud(points, &Default::default(), None).unwrap()
}

fn assert_recovers((points, faces): &Labelled, count: usize) {
    for placement in shapes::placements() {
        let found = segment(&points.iter().map(|point| placement * point).collect::<Vec<_>>());
        assert_eq!(found.regions.len(), count, "{placement}");
        let mut tally = vec![vec![0; count]; count];
        found
            .labels
            .iter()
            .zip(faces)
            .for_each(|(label, &face)| label.iter().for_each(|&l| tally[l as usize][face] += 1));
        let labelled: usize = tally.iter().flatten().sum();
        let pure: usize = tally.iter().map(|row| row.iter().max().unwrap()).sum();
        assert!(pure as f64 > 0.998 * labelled as f64 && labelled * 10 > points.len() * 6, "{pure} of {labelled}");
    }
}

#[test]
fn a_noisy_block_has_six_regions_however_it_is_placed() {
    assert_recovers(&shapes::block(12_000, 0.001), 6);
    assert_recovers(&shapes::block(12_000, 0.008), 6);
}

#[test]
fn a_capped_cylinder_has_three_regions_however_it_is_placed() {
    assert_recovers(&shapes::capped_cylinder(10_000, 0.003), 3);
}

#[test]
fn a_ridge_of_thirty_degrees_is_an_edge_unless_the_angle_is_raised() {
    let slope = 15f64.to_radians().tan();
    let roof = shapes::sample(6000, 4e-4, |_, u, v| (Point3::new(u, v, slope * (u - 0.5).abs()), usize::from(u > 0.5)));
    assert_recovers(&roof, 2);
    let mut options = CloudOptions::default();
    options.angle = Some(40f64.to_radians());
    assert_eq!(segment_cloud(&roof.0, &options, None).unwrap().regions.len(), 1);
}

#[test]
fn a_cloud_without_edges_is_one_region() {
    let found = segment(&shapes::torus(6000, 0.003));
    assert_eq!(found.regions.len(), 1);
    assert!(found.labels.iter().flatten().count() > 5900);
}

#[test]
fn regions_reach_the_edges_and_give_four_sides() {
    let size = [1.0, 1.5, 2.0];
    let walls_at = |point: Point3<f64>, within: f64| {
        (0..3).filter(|&axis| point[axis].abs().min((point[axis] - size[axis]).abs()) < within).count()
    };
    let found = segment(&shapes::block(12_000, 0.001).0);
    for (region, area) in found.regions.iter().zip([3.0, 3.0, 2.0, 2.0, 1.5, 1.5]) {
        assert_relative_eq!(region.area(), area, max_relative = 0.015);
        let borders = region.borders();
        assert_eq!(borders.len(), 1);
        // The points are 0.033 apart.
        let on_edges = borders[0].points.iter().filter(|point| walls_at(**point, 0.008) >= 2).count();
        assert!(on_edges * 100 >= borders[0].points.len() * 97, "{on_edges} of {}", borders[0].points.len());
        for side in region.boundary_curves().unwrap() {
            assert_eq!((walls_at(side.point_at(0.0), 0.06), walls_at(side.point_at(0.5), 0.008)), (3, 2));
        }
    }
}

#[test]
fn repeats_share_a_label_and_strays_have_none() {
    let mut points = shapes::block(6000, 0.001).0.repeat(3);
    points.push(Point3::new(9.0, 9.0, 9.0));
    let found = segment(&points);
    assert_eq!((found.regions.len(), found.labels[18_000]), (6, None));
    assert_eq!(found.labels[..6000], found.labels[12_000..18_000]);
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let points = shapes::block(9000, 0.002).0;
    let [one, three] = [1, 3].map(|threads| {
        let found = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| segment(&points));
        (found.labels, found.regions.iter().map(|region| region.mesh().points().to_vec()).collect::<Vec<_>>())
    });
    assert!(one == three);
}
