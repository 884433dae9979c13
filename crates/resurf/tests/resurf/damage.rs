//! Solids with the faults that real files have, many at once.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use resurf::bspline_core::crossing_triangles;
use resurf::{Input, Outcome, Point3, Vector3, Warning, convert};

use crate::auto::{Soup, egg, grid, joined};

fn ring(u: f64, v: f64) -> [f64; 3] {
    let radius = 30.0 + 10.0 * (TAU * v).cos();
    [radius * (TAU * u).cos(), radius * (TAU * u).sin(), 10.0 * (TAU * v).sin()]
}

/// A cylinder with flat ends, whose rims are creases.
pub fn drum(u: f64, v: f64) -> [f64; 3] {
    let radius = 25.0 * (4.0 * u.min(1.0 - u)).min(1.0);
    [radius * (TAU * v).cos(), radius * (TAU * v).sin(), 20.0 * (4.0 * (0.5 - u)).clamp(-1.0, 1.0)]
}

fn direction(random: &mut Rng) -> Vector3<f64> {
    Vector3::from_fn(|_, _| random.f64() - 0.5).normalize()
}

fn damaged(mut soup: Soup, random: &mut Rng) -> Soup {
    for _ in 0..8 {
        let face = random.usize(..soup.1.len());
        let corner = soup.1[face][0] as usize;
        let place = soup.0[corner];
        match random.u8(..7) {
            0 => soup.1.retain(|triangle| !triangle.contains(&(corner as u32))),
            1 => soup.1[face].swap(0, 1),
            2 => soup.1.push(soup.1[face]),
            3 => soup.0[corner] += direction(random) * 12.0 * random.f64(),
            4 => soup = joined(soup, grid([9, 13], |u, v| (place + Vector3::from(egg(u, v)) * 0.2).into())),
            kind => {
                let stray = place + direction(random) * if kind == 5 { 5.0 } else { 500.0 };
                soup = joined(soup, grid([2, 2], |u, v| (stray + Vector3::new(u, v, u * v) * 0.4).into()));
            }
        }
    }
    soup
}

/// Without the model's own check: every face has a normal all over, and no triangle of another tessellation cuts one.
fn looks_sound(outcome: &Outcome) -> bool {
    let mesh = outcome.model.tessellate(2e-4 * outcome.model.diagonal()).unwrap();
    let has_normals = outcome.model.faces().iter().all(|face| {
        let normal = |i: u32, j: u32| face.surface().normal_at(f64::from(i) / 24.0, f64::from(j) / 24.0);
        (0..625).all(|k| normal(k / 25, k % 25).is_some())
    });
    has_normals && crossing_triangles(&mesh.points, &mesh.triangles).is_empty()
}

#[test]
fn a_damaged_solid_gives_a_sound_model_or_names_its_flaw() {
    let shapes: [fn(f64, f64) -> [f64; 3]; 3] = [egg, ring, drum];
    let mut sound = 0;
    for seed in 0..6 {
        let (points, triangles) = damaged(grid([33, 41], shapes[seed % 3]), &mut Rng::with_seed(seed as u64));
        let outcome = convert(Input::mesh(&points, &triangles), &Default::default(), None).unwrap();
        assert!(outcome.tolerance < 0.15, "seed {seed}: strays have widened the tolerance");
        assert!(outcome.deviation.within > 0.97, "seed {seed}: {}", outcome.deviation.within);
        assert!(!outcome.is_sound() || looks_sound(&outcome), "seed {seed}: a flaw was not reported");
        sound += usize::from(outcome.is_sound());
    }
    assert!(sound >= 5, "only {sound} are sound");
}

#[test]
fn a_thin_bowl_keeps_both_sides_apart() {
    // Down the outside and up the inside of a half sphere, whose wall is one and a half tolerances thick.
    let bowl = |u: f64, v: f64| {
        let radius = if u < 0.5 { 30.0 } else { 29.87 };
        let down = PI * u.min(1.0 - u) * 41.0 / 40.0;
        [radius * down.sin() * (TAU * v).cos(), radius * down.sin() * (TAU * v).sin(), radius * down.cos()]
    };
    let (points, triangles) = grid([42, 61], bowl);
    let outcome = convert(Input::mesh(&points, &triangles), &Default::default(), None).unwrap();
    assert!(outcome.is_sound() && looks_sound(&outcome), "{:?}", outcome.warnings);
    assert!(outcome.model.solids().len() == 1 && outcome.deviation.within > 0.99);
}

#[test]
fn clear_creases_stay_sharp_with_no_option() {
    let (points, triangles) = grid([33, 61], drum);
    let outcome = convert(Input::mesh(&points, &triangles), &Default::default(), None).unwrap();
    assert!(outcome.tolerance_met && outcome.is_sound());
    assert!(!outcome.warnings.iter().any(|warning| matches!(warning, Warning::Rounded(_))));
    let is_flat_or_upright = |point: &Point3<f64>, normal: Vector3<f64>| {
        normal.z.abs() > 0.99 || normal.xy().dot(&point.coords.xy().normalize()).abs() > 0.99
    };
    for (face, k) in outcome.model.faces().iter().flat_map(|face| (0..25).map(move |k| (face, k))) {
        let at = face.surface().derivatives_at(f64::from(k / 5) / 4.0, f64::from(k % 5) / 4.0);
        assert!(is_flat_or_upright(&at.point, at.normal().unwrap()), "rounded at {}", at.point);
    }
}
