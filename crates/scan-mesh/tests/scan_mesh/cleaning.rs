//! One fault at a time.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use scan_mesh::{Error, FaceIndex, Fate, Mesh, Vector3};

use crate::shapes::{
    Soup, ball, block, cleaned, cube, grid, joined, kinds, merged, part, repaired, sphere, torus, volume,
};

const SOLID: [(usize, usize); 1] = [(0, 0)];
const DISC: [(usize, usize); 1] = [(1, 0)];

fn area(mesh: &Mesh) -> f64 {
    mesh.faces().map(|face| mesh.area(face)).sum()
}

fn sharpest(mesh: &Mesh) -> f64 {
    mesh.edges().filter_map(|side| mesh.dihedral_angle(side)).fold(0.0, f64::max).to_degrees()
}

#[test]
fn sound_meshes_are_untouched() {
    let thin_wall = joined([ball(8, [0.0; 3], 1.0), ball(8, [0.0; 3], 0.999)]);
    let wedge = grid(8, |u, v| [(2.0 * u - 1.0).abs(), v, 0.14 * (2.0 * u - 1.0)]);
    let narrow_strip = grid(6, |u, v| [u, 0.003 * v, 0.0]);
    let slender_fin = block(1, [0.0; 3], [1.0, 0.1, 0.005]);
    for soup in [torus(12), thin_wall, wedge, narrow_strip, slender_fin] {
        let result = cleaned(&soup, 0.004);
        assert!(result.report.is_clean() && result.mesh == repaired(&soup).mesh, "{}", result.report);
    }
    assert_eq!(sphere(2).clean(f64::NAN), Err(Error::Tolerance));
}

#[test]
fn cracks_narrower_than_the_tolerance_are_sewn() {
    let halves = |gap: f64| joined([grid(7, |u, v| [u, v, 0.0]), grid(11, |u, v| [-gap - u, v, gap / 2.0])]);
    for gap in [0.0, 0.004, -0.002] {
        let mesh = cleaned(&halves(gap), 0.01).mesh;
        assert!(kinds(&mesh) == DISC && (area(&mesh) - 2.0).abs() < 0.02, "{gap}");
    }
    assert_eq!(kinds(&cleaned(&halves(0.02), 0.01).mesh), [(1, 0); 2]);

    // Every triangle on its own, and shaken.
    let (mut random, ball) = (Rng::with_seed(1), sphere(6));
    let corners = ball.faces().flat_map(|face| ball.corner_points(face));
    let points = corners.map(|p| p.map(|x| x + 0.002 * random.f64())).collect();
    let soup = (points, ball.faces().map(|face| face.half_edges().map(|side| side.0)).collect());
    let mesh = cleaned(&soup, 0.005).mesh;
    assert!(kinds(&mesh) == SOLID && (volume(&mesh) / volume(&ball) - 1.0).abs() < 0.01);
}

#[test]
fn faces_that_were_meshed_apart_become_a_solid() {
    let side = |k: u32| {
        let count = 3 + 2 * k;
        let (points, triangles) = cube(count, |p| (p.coords / (p.coords.norm() * 0.02 + 1.0)).into());
        (points, triangles.chunks(triangles.len() / 6).nth(k as usize).unwrap().to_vec())
    };
    let mesh = cleaned(&joined((0..6).map(side)), 0.004).mesh;
    assert!(kinds(&mesh) == SOLID && (7.0..7.8).contains(&volume(&mesh)), "{:?}", kinds(&mesh));
}

#[test]
fn small_holes_close_and_wide_ones_stay() {
    let holed = part(&sphere(30), |p| p.x < 0.9985 && p.y < 0.998 && p.z < 0.9);
    assert_eq!(kinds(&holed), [(3, 0)]);
    let result = holed.clean(0.02).unwrap();
    assert_eq!((kinds(&result.mesh), result.report.closed_holes), (DISC.into(), 2));
    assert!(result.mesh.points().iter().all(|p| (p.coords.norm() - 1.0).abs() < 0.002));
}

#[test]
fn a_ragged_border_gets_shorter_and_loses_few_points() {
    let sheet = repaired(&grid(60, |u, v| [u, v, 0.1 * u * v])).mesh;
    let random = std::cell::RefCell::new(Rng::with_seed(5));
    let ragged = part(&sheet, |p| (p.x - 0.5).hypot(p.y - 0.5) < 0.42 + 0.03 * random.borrow_mut().f64());
    let border_edges = |mesh: &Mesh| mesh.border_loops().concat().len();
    let result = ragged.clean(0.006).unwrap();
    assert!(3 * border_edges(&result.mesh) < 2 * border_edges(&ragged));
    assert_eq!(kinds(&result.mesh)[0], DISC[0]);
    assert!(100 * result.fates.iter().filter(|&&fate| fate != Fate::Kept).count() < result.fates.len());
}

#[test]
fn spikes_folds_and_fins_go() {
    let flat = || grid(10, |u, v| [u, v, 0.0]);
    let changed = |change: &dyn Fn(&mut Soup)| {
        let mut soup = flat();
        change(&mut soup);
        let result = cleaned(&soup, 0.002);
        assert!(
            kinds(&result.mesh) == DISC && (area(&result.mesh) - 1.0).abs() < 1e-9 && sharpest(&result.mesh) < 1e-6
        );
        result.fates.iter().filter(|&&fate| fate == Fate::Dropped).count()
    };
    assert_eq!(changed(&|soup| soup.0[60].z = 0.8), 1);
    assert_eq!(changed(&|soup| soup.0[60].x += 0.17), 0);
    let fin = |soup: &mut Soup| {
        soup.0.push([0.5, 0.55, 0.1].into());
        soup.1.extend([[60, 61, 121], [61, 60, 121]]);
    };
    assert_eq!(changed(&fin), 1);
}

#[test]
fn overlapping_bodies_become_their_union() {
    let soup = joined([ball(16, [0.0; 3], 1.0), ball(13, [1.0, 0.0, 0.0], 1.0)]);
    let result = cleaned(&soup, 0.003);
    assert!(kinds(&result.mesh) == SOLID && (volume(&result.mesh) / (9.0 * PI / 4.0) - 1.0).abs() < 0.01);
    for (point, fate) in soup.0.iter().zip(result.fates) {
        let depth = 1.0 - point.coords.norm().min((point.coords - Vector3::x()).norm());
        assert!(if depth > 0.01 {
            fate == Fate::Buried
        } else {
            depth > 1e-9 || result.mesh.points().contains(point) || fate == Fate::Kept
        });
    }

    // One of them leaks.
    let leaky = part(&sphere(16), |p| p.x > -0.9).into_parts();
    assert_eq!(kinds(&cleaned(&joined([leaky, ball(13, [1.0, 0.0, 0.0], 1.0)]), 0.003).mesh), DISC);
}

#[test]
fn blocks_with_faces_in_one_plane_are_joined() {
    let others = [
        ([1.0, 0.0, 0.0], [2.0, 1.0, 1.0], 2.0),
        ([1.0, 0.25, 0.25], [2.0, 0.75, 0.75], 1.25),
        ([0.5, 0.0, 0.0], [2.0, 1.0, 1.0], 2.0),
        ([0.5, 0.5, 0.0], [1.5, 1.5, 1.0], 1.75),
        ([0.0, 0.0, 0.0], [1.0, 1.0, 1.0], 1.0),
    ];
    for (low, high, expected) in others {
        for counts in [[1, 1], [2, 2], [2, 3], [4, 1]] {
            let soup = joined([block(counts[0], [0.0; 3], [1.0; 3]), block(counts[1], low, high)]);
            for soup in [merged(soup.clone()), soup] {
                let mesh = cleaned(&soup, 0.002).mesh;
                let found = (kinds(&mesh), volume(&mesh), sharpest(&mesh));
                assert!(
                    found.0 == SOLID && (found.1 - expected).abs() < 0.004 && found.2 < 100.0,
                    "{low:?} {counts:?} {found:?}"
                );
            }
        }
    }
}

#[test]
fn a_slit_between_parallel_faces_closes_if_it_is_narrow() {
    for (gap, pieces) in [(0.004, 1), (0.012, 2)] {
        let other = block(2, [1.0 + gap, 0.3, 0.3], [2.0, 0.8, 1.4]);
        let mesh = cleaned(&joined([block(3, [0.0; 3], [1.0; 3]), other]), 0.01).mesh;
        let found = (kinds(&mesh), volume(&mesh), sharpest(&mesh));
        assert!(found.0 == vec![(0, 0); pieces] && (found.1 - 1.55).abs() < 0.01 && found.2 < 100.0, "{found:?}");
    }
}

#[test]
fn a_cavity_survives_leaks_and_a_tiny_body_inside_is_buried() {
    let leaky = |mut soup: Soup| {
        soup.1.pop();
        soup
    };
    let cavity = ball(8, [0.0; 3], -0.15);
    let expected = volume(&sphere(12)) - 0.15_f64.powi(3) * volume(&sphere(8));
    for parts in [
        [leaky(ball(12, [0.0; 3], 1.0)), cavity.clone()],
        [ball(12, [0.0; 3], -1.0), leaky(ball(8, [0.0; 3], 0.15))],
        [ball(12, [0.0; 3], 1.0), leaky(cavity)],
    ] {
        let mesh = cleaned(&joined(parts), 0.003).mesh;
        assert!(kinds(&mesh) == [(0, 0); 2] && (volume(&mesh) - expected).abs() < 1e-4, "{:?}", kinds(&mesh));
    }
    let result = cleaned(&joined([ball(12, [0.0; 3], 1.0), ball(2, [0.0; 3], 0.15)]), 0.003);
    assert!(
        result.mesh == sphere(12) && result.fates[sphere(12).points().len()..].iter().all(|&fate| fate == Fate::Buried)
    );
}

#[test]
fn bodies_that_meet_in_a_point_or_an_edge_get_a_gap() {
    for low in [[1.0, 1.0, 1.0], [1.0, 1.0, 0.0]] {
        let mesh =
            cleaned(&merged(joined([block(2, [0.0; 3], [1.0; 3]), block(2, low, low.map(|x| x + 1.0))])), 0.01).mesh;
        let pieces: Vec<_> = mesh.components().iter().map(|piece| mesh.submesh(&piece.faces).unwrap().mesh).collect();
        assert_eq!(kinds(&mesh), [(0, 0); 2]);
        assert!(FaceIndex::new(&pieces[0]).closest_all(pieces[1].points()).iter().all(|foot| foot.distance > 0.001));
    }
}

#[test]
fn a_thin_wall_whose_sides_cross_keeps_both() {
    let mut inner = ball(10, [0.0; 3], 0.998);
    inner.0[17] *= 1.003;
    inner.1.iter_mut().for_each(|triangle| triangle.swap(0, 1));
    let mesh = cleaned(&joined([ball(10, [0.0; 3], 1.0), inner]), 0.003).mesh;
    assert!(kinds(&mesh) == [(0, 0); 2] && (0.01..0.04).contains(&volume(&mesh)));
}

#[test]
fn only_handles_and_tunnels_below_the_tolerance_are_cut() {
    let ring = |large: f64, small: &dyn Fn(f64) -> f64| {
        grid(24, |u, v| {
            let out = large + small(u) * (TAU * v).cos();
            [out * (TAU * u).cos(), out * (TAU * u).sin(), small(u) * (TAU * v).sin()]
        })
    };
    let pinched = ring(1.0, &|u| 0.01 + 0.3 * (PI * u).sin().powi(2));
    let pierced = ring(0.51, &|_| 0.5);
    for soup in [pinched, pierced] {
        assert_eq!(kinds(&cleaned(&soup, 0.005).mesh), [(0, 1)]);
        let result = cleaned(&soup, 0.015);
        assert!(kinds(&result.mesh) == SOLID && result.fates.iter().all(|&fate| fate == Fate::Kept));
    }
}

#[test]
fn a_cavity_as_thin_as_a_hair_is_widened_and_not_lost() {
    let (points, triangles) = block(2, [-0.003, -0.003, -0.999], [0.003, 0.003, 0.5]);
    let bore = (points, triangles.iter().map(|&[a, b, c]| [a, c, b]).collect());
    let cleaned = cleaned(&joined([block(4, [-1.1, -1.2, -1.0], [1.0; 3]), bore]), 0.01);
    assert_eq!(cleaned.report.widened_cavities, 1);
    assert_eq!(kinds(&cleaned.mesh), [(0, 0); 2], "it stays sealed");
    let from_its_end = FaceIndex::new(&cleaned.mesh).closest(&[0.0, 0.0, 0.5].into()).distance;
    assert!(from_its_end < 0.01, "{from_its_end}: {}", cleaned.report);
}

#[test]
fn a_cavity_that_tapers_to_a_point_on_the_skin_is_widened_all_along() {
    let points = [[0.0, 0.0, -1.0], [0.006, 0.0, 0.5], [0.0, 0.006, 0.5], [-0.006, 0.0, 0.5], [0.0, -0.006, 0.5]];
    let inwards = vec![[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1], [1, 3, 2], [1, 4, 3]];
    let spike = (points.map(Into::into).to_vec(), inwards);
    let cleaned = cleaned(&joined([block(4, [-1.1, -1.2, -1.0001], [1.0; 3]), spike]), 0.01);
    assert_eq!(kinds(&cleaned.mesh), [(0, 0); 2], "it stays sealed");
    for height in [-0.9, -0.2, 0.4] {
        let radius = FaceIndex::new(&cleaned.mesh).closest(&[0.0, 0.0, height].into()).distance;
        assert!((0.008..0.012).contains(&radius), "{radius} at {height}");
    }
}
