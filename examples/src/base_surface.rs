//! The experiment of Azariadis (2004), section 5: a dynamic base surface, then least squares on a net of its size.

use std::time::Instant;

use resurf::dbs_param::{self, DbsOptions, DbsOutcome};
use resurf::{Point3, lsq_fit};

use crate::Fallible;

/// Runs both steps, and prints the error and time of each.
pub fn base_surface_and_fit(
    points: &[Point3<f64>],
    options: &DbsOptions,
    fairing: lsq_fit::Fairing,
) -> Fallible<(DbsOutcome, lsq_fit::Outcome)> {
    let start = Instant::now();
    let base = dbs_param::dynamic_base_surface(points, options, None)?;
    let base_seconds = start.elapsed().as_secs_f64();

    let mut settings = lsq_fit::Options::default();
    let start = Instant::now();
    settings.net = options.grid;
    settings.fairing = fairing;
    let fitted = lsq_fit::fit(points, &base.parameterization, &settings, None)?;

    println!("                mean squared error  seconds");
    println!("base surface    {:<18.1e}  {base_seconds:.2} ({} iterations)", base.mean_squared_error, base.iterations);
    println!("least squares   {:<18.1e}  {:.2}", fitted.rms.powi(2), start.elapsed().as_secs_f64());
    Ok((base, fitted))
}
