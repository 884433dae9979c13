//! Azariadis (2004), Fig. 11: a dynamic base surface of 17 x 17 sections on a quarter torus, then least squares.

use std::f64::consts::FRAC_PI_2;
use std::time::Instant;

use resurf::{Point3, dbs_param, lsq_fit};
use resurf_examples::{Fallible, generated_boundary, points_or, scatter};

fn main() -> Fallible {
    let torus = |u: f64, v: f64| {
        let ((sin_u, cos_u), (sin_v, cos_v)) = ((FRAC_PI_2 * (u - 0.5)).sin_cos(), (FRAC_PI_2 * v).sin_cos());
        Point3::new((118.0 + 94.0 * cos_v) * cos_u, (118.0 + 94.0 * cos_v) * sin_u, 94.0 * sin_v)
    };
    let description = "A generated quarter torus, with radii 118 and 94 inferred from the paper's bounding box";
    let points = points_or(description, || scatter(62_500, 0.0, |u, v| Some(torus(u, v))))?;

    let (mut base_options, start) = (dbs_param::DbsOptions::default(), Instant::now());
    base_options.grid = Some([17, 17]);
    base_options.boundary = generated_boundary(torus)?;
    let base = dbs_param::dynamic_base_surface(&points, &base_options, None)?;
    let base_seconds = start.elapsed().as_secs_f64();

    let (mut options, start) = (lsq_fit::Options::default(), Instant::now());
    options.net = Some([17, 17]);
    let fitted = lsq_fit::fit(&points, &base.parameterization, &options, None)?;

    println!("                mean squared error  seconds");
    println!("base surface    {:<18.1e}  {base_seconds:.2}", base.mean_squared_error);
    println!("least squares   {:<18.1e}  {:.2}", fitted.rms.powi(2), start.elapsed().as_secs_f64());
    println!("paper's torus   {:<18.1e}  10.1 (base surface and projection, on a 1.4 GHz Pentium 4)", 1e-3);
    Ok(())
}
