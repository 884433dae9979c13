//! Azariadis (2004), Fig. 11: a dynamic base surface of 17 x 17 sections on a quarter torus, then least squares.

use std::f64::consts::FRAC_PI_2;

use resurf::Point3;
use resurf::dbs_param::DbsOptions;
use resurf::lsq_fit::Fairing;
use resurf_examples::{Fallible, base_surface_and_fit, generated_boundary, points_or, scatter};

fn main() -> Fallible {
    let torus = |u: f64, v: f64| {
        let (sin_u, cos_u) = (FRAC_PI_2 * (u - 0.5)).sin_cos();
        let (sin_v, cos_v) = (FRAC_PI_2 * v).sin_cos();
        Point3::new((118.0 + 94.0 * cos_v) * cos_u, (118.0 + 94.0 * cos_v) * sin_u, 94.0 * sin_v)
    };
    let description = "A generated quarter torus, with radii 118 and 94 inferred from the paper's bounding box";
    let points = points_or(description, || scatter(62_500, 0.0, |u, v| Some(torus(u, v))))?;

    let mut options = DbsOptions::default();
    options.grid = Some([17, 17]);
    options.boundary = generated_boundary(torus)?;
    base_surface_and_fit(&points, &options, Fairing::ThinPlate)?;
    println!("paper's torus   {:<18.1e}  10.1 (base surface and projection, on a 1.4 GHz Pentium 4)", 1e-3);
    Ok(())
}
