use approx::assert_abs_diff_eq;
use scan_segment::{Error, Region, segment_by_dihedral, segment_by_spectrum};

use crate::shapes::revolved;

fn z_range(region: &Region) -> [f64; 2] {
    region.mesh().points().iter().fold([1.0, -1.0], |[low, high], point| [point.z.min(low), point.z.max(high)])
}

fn rod() -> scan_mesh::Mesh {
    revolved(|z| if z.abs() < 1.0 { 0.2 } else { 0.0 })
}

#[test]
fn a_rod_is_cut_at_its_rims_and_its_wall_is_slit_lengthwise() {
    let found = segment_by_dihedral(&rod(), &Default::default()).unwrap();
    assert_eq!(found.regions.len(), 3);
    assert_eq!(found.labels.iter().filter(|label| label.is_none()).count(), 64);
    let wall = &found.regions[0];
    let halves = found.regions[0].halves().unwrap();
    assert_eq!((wall.borders().len(), halves.len()), (2, 2));
    for half in halves {
        assert!(half.mesh().components()[0].is_disc());
        assert!((half.area() / wall.area() - 0.5).abs() < 1e-3 && z_range(&half) == z_range(wall));
    }
}

#[test]
fn regions_below_the_least_share_are_merged() {
    let mut options = scan_segment::DihedralOptions::default();
    options.least_share = 0.1;
    assert_eq!(segment_by_dihedral(&rod(), &options).unwrap().regions.len(), 1);
    options.angle = f64::NAN;
    assert!(matches!(segment_by_dihedral(&rod(), &options), Err(Error::Option(_))));
}

#[test]
fn a_dumbbell_is_cut_at_its_neck() {
    let mesh = revolved(|z| (1.0 - z * z).sqrt() * (0.08 + 0.9 * (z - 0.1).powi(2)));
    let found = segment_by_spectrum(&mesh, &Default::default(), None).unwrap();
    assert_eq!(found.regions.len(), 2);
    assert_abs_diff_eq!(z_range(&found.regions[0])[1], 0.1, epsilon = 0.05);
}

#[test]
fn a_limb_is_cut_at_its_base_and_stays_whole() {
    let ball = |z: f64| (0.25 - (z + 0.5).powi(2)).max(0.0).sqrt();
    let mesh = revolved(|z| if z > -0.5 && z < 1.0 { ball(z).max(0.08) } else { ball(z) });
    let found = segment_by_spectrum(&mesh, &Default::default(), None).unwrap();
    assert_eq!(found.regions.len(), 2);
    assert!(z_range(&found.regions[1])[0].abs() < 0.05, "{:?}", z_range(&found.regions[1]));
}

#[test]
fn a_sphere_and_a_rod_have_no_neck() {
    for mesh in [revolved(|z| (1.0 - z * z).sqrt()), rod()] {
        assert_eq!(segment_by_spectrum(&mesh, &Default::default(), None).unwrap().regions.len(), 1);
    }
}
