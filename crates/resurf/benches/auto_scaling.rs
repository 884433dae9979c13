//! The whole `auto` job on one knobbly ring, meshed ever finer.
//!
//! Fails if ten times the triangles take more than ten times as long, or if a million need 2 GB.

use std::f64::consts::TAU;
use std::process::ExitCode;
use std::time::Instant;

use resurf::{Input, Point3};

const MOST_BYTES: f64 = 2e9;

fn ring(triangles: u32) -> (Vec<Point3<f64>>, Vec<[u32; 3]>) {
    let around = (triangles / 5).isqrt();
    let along = triangles / 2 / around;
    let point = |k: u32| {
        let [a, b] =
            [(k / around, along), (k % around, around)].map(|(step, steps)| TAU * f64::from(step) / f64::from(steps));
        let tube = 1.0 + 0.2 * (5.0 * a).sin() * (3.0 * b).cos() + 0.02 * (17.0 * a + 8.0 * b).sin();
        Point3::new(a.cos() * (3.0 + tube * b.cos()), a.sin() * (3.0 + tube * b.cos()), tube * b.sin())
    };
    let cell =
        |k: u32| [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| (k / around + i) % along * around + (k + j) % around);
    let all = 0..along * around;
    (all.clone().map(point).collect(), all.map(cell).flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect())
}

/// The most memory that the process has held, where the system tells.
fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(1024.0 * kilobytes.parse::<f64>().ok()?)
}

fn main() -> Result<ExitCode, resurf::Error> {
    println!("triangles  faces  layout s  fit s  measure s  total s  growth  peak MB");
    let mut before = f64::NAN;
    let mut holds = true;
    for size in [10_000, 100_000, 1_000_000] {
        let (points, triangles) = ring(size);
        let start = Instant::now();
        let outcome = resurf::auto(Input::mesh(&points, &triangles), &Default::default(), None)?;
        let total = start.elapsed().as_secs_f64();
        let peak = peak_bytes().unwrap_or(f64::NAN);
        let stages = outcome.seconds;
        let growth = total / std::mem::replace(&mut before, total);
        println!(
            "{:>9} {:>6} {:>9.2} {:>6.2} {:>10.2} {total:>8.2} {growth:>7.1} {:>8.0}",
            triangles.len(),
            outcome.model.faces().len(),
            stages.parameterize,
            stages.fit,
            stages.measure,
            peak / 1e6,
        );
        holds &= outcome.tolerance_met && !(growth > 10.0 || peak > MOST_BYTES);
    }
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
