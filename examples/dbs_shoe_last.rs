//! Azariadis (2004), Fig. 5: the outer half of a shoe last, sampled densely where it curves and sparsely elsewhere.

use resurf::dbs_param::{self, DbsOptions};
use resurf::lsq_fit::Fairing;
use resurf_examples::{Fallible, base_surface_and_fit, points_or};

fn main() -> Fallible {
    let description = "A generated last in place of the paper's scan, with as many points and 0.03 mm of noise";
    let points = points_or(description, || resurf::samples::half_shoe_last(7132))?;
    let mut options = DbsOptions::default();
    options.grid = Some([20, 20]);
    base_surface_and_fit(&points, &options, Fairing::NetTension)?;
    let start = dbs_param::coons(&points, &Default::default(), None)?;
    println!("Coons start     {:.1e}", start.mean_squared_error);
    println!("\nThe paper reaches the same 20 x 20 grid in 8 iterations. Here the boundary is found, not given.");
    Ok(())
}
