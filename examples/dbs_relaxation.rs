//! Azariadis (2004), Fig. 8: a face with and without relaxation, which keeps the grid's sections evenly spaced.

use resurf::Point3;
use resurf::bspline_core::Surface;
use resurf::dbs_param::DbsOptions;
use resurf::lsq_fit::Fairing;
use resurf_examples::{Fallible, base_surface_and_fit, generated_boundary, points_or, scatter};

const SECTIONS: usize = 39;

fn face(u: f64, v: f64) -> Point3<f64> {
    let bump =
        |at: [f64; 2], size: [f64; 2]| (-((u - at[0]) / size[0]).powi(2) - ((v - at[1]) / size[1]).powi(2)).exp();
    let nose = 28.0 * bump([0.5, 0.5], [0.05, 0.1]);
    let lips = 7.0 * bump([0.5, 0.3], [0.1, 0.03]);
    let eyes = 9.0 * (bump([0.37, 0.64], [0.06, 0.05]) + bump([0.63, 0.64], [0.06, 0.05]));
    let radius = 50.0 + 28.0 * (2.8 * v).sin() + nose + lips - eyes;
    let angle = 3.0 * (u - 0.5);
    Point3::new(radius * angle.sin(), 220.0 * v, radius * angle.cos())
}

/// The longest grid step over the shortest along a section, on the section where that is greatest.
fn unevenness(surface: &Surface) -> f64 {
    let node =
        |i: usize, j: usize| surface.point_at(i as f64 / (SECTIONS - 1) as f64, j as f64 / (SECTIONS - 1) as f64);
    let ratio = |step: &dyn Fn(usize) -> f64| {
        let steps = (1..SECTIONS).map(step);
        steps.clone().fold(0.0, f64::max) / steps.fold(f64::INFINITY, f64::min)
    };
    let both_ways =
        |k| [ratio(&|i| (node(i, k) - node(i - 1, k)).norm()), ratio(&|j| (node(k, j) - node(k, j - 1)).norm())];
    (0..SECTIONS).flat_map(both_ways).fold(0.0, f64::max)
}

fn main() -> Fallible {
    let description = "A generated face in place of the paper's scan, for which it shows the two grids";
    let points = points_or(description, || scatter(11_469, 0.02, |u, v| Some(face(u, v))))?;
    for relax in [true, false] {
        let mut options = DbsOptions::default();
        options.grid = Some([SECTIONS; 2]);
        options.boundary = generated_boundary(face)?;
        options.relax = relax;
        println!("Relaxation {}", if relax { "on" } else { "off" });
        let (base, _) = base_surface_and_fit(&points, &options, Fairing::NetTension)?;
        let surface = base.parameterization.surface.ok_or("no base surface")?;
        println!(
            "longest step over shortest {:.2}, crossovers repaired {}\n",
            unevenness(&surface),
            base.repairs.len()
        );
    }
    Ok(())
}
