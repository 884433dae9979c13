//! Many faults at once.

use fastrand::Rng;
use scan_mesh::{Point3, RepairOptions, Vector3, repair};

use crate::shapes::{Soup, ball, block, cleaned, joined, kinds, merged, repaired, torus, volume};

/// Loses, turns and doubles triangles, and pulls out spikes.
fn damage((points, triangles): &mut Soup, random: &mut Rng) {
    for _ in 0..random.usize(..12) {
        let face = random.usize(..triangles.len());
        let [a, b, c] = triangles[face].map(|corner| points[corner as usize]);
        match random.u8(..5) {
            0 => _ = triangles.swap_remove(face),
            1 => triangles[face].swap(0, 1),
            2 => triangles.push(triangles[face]),
            3 => {
                points[triangles[face][0] as usize] += (b - a).cross(&(c - a)).normalize() * (3.0 * random.f64() - 1.5)
            }
            _ => points[triangles[face][0] as usize] += (b - a) * 1.5,
        }
    }
}

#[test]
fn damaged_solids_come_out_closed_uncrossed_and_of_the_same_volume() {
    for seed in 0..30 {
        let mut random = Rng::with_seed(seed);
        let body = match seed % 3 {
            0 => ball(16, [0.0; 3], 2.0),
            1 => block(14, [-2.0; 3], [2.0, 2.0, 1.0]),
            _ => repaired(&torus(40)).mesh.into_parts(),
        };
        let mut parts = vec![body.clone()];
        parts.extend(
            (0..random.usize(..3))
                .map(|_| ball(8, body.0[random.usize(..body.0.len())].into(), 0.5 + 0.4 * random.f64())),
        );
        let mut soup = joined(parts);
        let whole = cleaned(&soup, 0.01).mesh;
        damage(&mut soup, &mut random);
        let mesh = cleaned(&soup, 0.01).mesh;
        assert!(kinds(&mesh).iter().all(|&(borders, _)| borders == 0), "seed {seed}");
        assert!((volume(&mesh) / volume(&whole) - 1.0).abs() < 0.01, "seed {seed}");
    }
}

#[test]
fn blocks_on_a_lattice_unite_to_the_cells_that_they_cover() {
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        let mut is_covered = [false; 64];
        let mut add_block = |_| {
            // All reach the floor, so that none is the cavity of another.
            let low = [random.usize(..3), random.usize(..3), 0];
            let high = low.map(|from| random.usize(from + 1..=4));
            for (cell, is_covered) in is_covered.iter_mut().enumerate() {
                *is_covered |= (0..3).all(|k| (low[k]..high[k]).contains(&(cell >> (2 * k) & 3)));
            }
            block(random.u32(1..3), low.map(|x| x as f64), high.map(|x| x as f64))
        };
        let soup = joined((0..2 + seed % 4).map(&mut add_block));
        let mut soup = if seed % 2 == 0 { merged(soup) } else { soup };
        // Turned, and rounded as in a binary STL file.
        let turn = nalgebra::Rotation3::new(Vector3::new(0.3, 0.5, 0.7) * (seed % 3) as f64);
        soup.0.iter_mut().for_each(|point| *point = (turn * *point).map(|x| f64::from(x as f32)));
        let mesh = cleaned(&soup, 0.005).mesh;
        let cells = is_covered.iter().filter(|&&is_covered| is_covered).count() as f64;
        let found = (kinds(&mesh), volume(&mesh));
        assert!(
            found.0.iter().all(|&(borders, _)| borders == 0) && (found.1 / cells - 1.0).abs() < 0.005,
            "seed {seed}: {found:?}, {cells}"
        );
    }
}

#[test]
fn the_result_does_not_depend_on_units_place_or_threads() {
    let soup = joined([ball(10, [0.0; 3], 1.0), block(3, [0.2; 3], [1.3; 3])]);
    let expected = cleaned(&soup, 0.003).mesh;
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert_eq!(alone.install(|| cleaned(&soup, 0.003).mesh), expected);
    for (scale, shift) in [(1e-6, 0.0), (1e6, 0.0), (1.0, 4e6)] {
        let moved = soup.0.iter().map(|point| point.map(|x| x * scale + shift)).collect();
        let mesh = cleaned(&(moved, soup.1.clone()), 0.003 * scale).mesh;
        let back = mesh.points().iter().map(|point| point.map(|x| (x - shift) / scale)).collect();
        assert!((volume(&repaired(&(back, mesh.triangles().into())).mesh) / volume(&expected) - 1.0).abs() < 1e-6);
    }
}

#[test]
fn any_triangles_are_cleaned_or_their_crossings_counted() {
    let mut random = Rng::with_seed(7);
    for round in 0..300 {
        let count = random.u32(3..14);
        let mut coordinate = |()| if round % 2 == 0 { random.f64() } else { f64::from(random.u8(..3)) };
        let points: Vec<_> = (0..count).map(|_| Point3::from([(); 3].map(&mut coordinate))).collect();
        let triangles: Vec<_> = (0..random.usize(1..40)).map(|_| [(); 3].map(|()| random.u32(..count))).collect();
        let Ok(repaired) = repair(&points, &triangles, &RepairOptions::default()) else { continue };
        let result = repaired.mesh.clean([1e-9, 1e-3, 0.1, 10.0][random.usize(..4)]).unwrap();
        let crossings = bspline_core::crossing_triangles(result.mesh.points(), result.mesh.triangles());
        assert_eq!(result.report.crossings_left, crossings.len(), "round {round}");
    }
}
