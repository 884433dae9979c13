//! Azariadis (2004), Fig. 7: one surface over a car body whose windows have no points.

use resurf::Point3;
use resurf::dbs_param::DbsOptions;
use resurf::lsq_fit::{self, Fairing};
use resurf_examples::{Fallible, base_surface_and_fit, generated_boundary, rms_distance, scatter, users_scan};

/// A model 420 mm long. `along` runs from the front to the back, and `across` from one sill over the roof to the other.
fn body(along: f64, across: f64) -> Point3<f64> {
    let step = |at: f64| 0.5 + 0.5 * ((along - at) / 0.07).tanh();
    let height = 45.0 + 25.0 * (3.0 * along + 0.1).sin() + 45.0 * (step(0.33) - step(0.8));
    let (sin, cos) = (2.9 * (across - 0.5)).sin_cos();
    Point3::new(420.0 * along, 80.0 * sin * (1.0 + 0.2 * cos * cos), height * cos * (1.0 + 0.2 * sin * sin))
}

fn is_window(along: f64, across: f64) -> bool {
    let screens = ((along - 0.33).abs() < 0.05 || (along - 0.8).abs() < 0.04) && (across - 0.5).abs() < 0.17;
    screens || ((along - 0.57).abs() < 0.14 && ((across - 0.5).abs() - 0.27).abs() < 0.06)
}

fn main() -> Fallible {
    let (points, glass) = match users_scan()? {
        Some((points, _)) => (points, None),
        None => {
            println!("A generated body in place of the paper's scan, with its 19,579 points and four empty windows");
            let part =
                |count, noise, glass| scatter(count, noise, |u, v| (is_window(u, v) == glass).then(|| body(u, v)));
            (part(19_579, 0.02, false), Some(part(2000, 0.0, true)))
        }
    };
    let mut options = DbsOptions::default();
    options.grid = Some([17, 17]);
    options.boundary = generated_boundary(body)?;
    for (name, fairing) in
        [("The paper's net tension", Fairing::NetTension), ("Thin-plate fairing", Fairing::ThinPlate)]
    {
        println!("\n{name}, on the paper's 17 x 17 net");
        let (_, fitted) = base_surface_and_fit(&points, &options, fairing)?;
        println!(
            "holes cut out   {}",
            lsq_fit::trim(&fitted.surface, &fitted.uv, &[], &Default::default())?.holes.len()
        );
        if let Some(glass) = &glass {
            println!("unseen glass    {:.1e}", rms_distance(&fitted.surface, glass).powi(2));
        }
    }
    Ok(())
}
