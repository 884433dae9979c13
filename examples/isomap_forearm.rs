//! Acosta et al. (2014), Fig. 8: Isomap on the k-nearest graph against Isomap on the mesh's own edges.
//!
//! The forearm is a tube with a narrow slit. Nearest neighbours reach across the slit and close the tube, which
//! cannot then be laid flat; the mesh's edges do not.

use std::f64::consts::TAU;

use resurf::manifold_learn::{Gauge, IsomapOptions, isomap, isomap_mesh};
use resurf::{Point3, lsq_fit};
use resurf_examples::{Fallible, mesh, shape_or};

fn main() -> Fallible {
    let forearm = |u: f64, v: f64| {
        let angle = 0.99 * TAU * u;
        let radius = 24.0 + 20.0 * (-(2.0 * (v - 0.8)).powi(2)).exp();
        Point3::new(radius * angle.cos(), (0.7 + 0.25 * v) * radius * angle.sin(), 250.0 * v)
    };
    let description = "A generated forearm, in place of the paper's scan, for which it gives pictures only";
    let (points, triangles) = shape_or(description, || mesh([50, 60], forearm))?;
    if triangles.is_empty() {
        return Err("this comparison needs a mesh, not a point cloud".into());
    }
    let gauge = Gauge::of_mesh(&points, &triangles)?;
    let mut options = IsomapOptions::default();
    options.relax = false;

    println!("graph       flipped area  stretch  net       RMS of the fit");
    let maps = [
        ("k nearest", isomap(&points, &options, None)?),
        ("mesh edges", isomap_mesh(&points, &triangles, &options, None)?),
    ];
    for (graph, map) in maps {
        let distortion = gauge.measure(&map.parameterization.uv)?;
        let net = map.net_size(200);
        let mut settings = lsq_fit::Options::default();
        settings.net = Some(net);
        let fitted = lsq_fit::fit(&points, &map.parameterization, &settings, None);
        let error = fitted.map_or_else(|error| error.to_string(), |fitted| format!("{:.4}", fitted.rms));
        println!(
            "{graph:<11} {:>11.1}% {:>8.2}  {:<9} {error}",
            100.0 * distortion.flipped,
            distortion.stretch,
            format!("{net:?}")
        );
    }
    Ok(())
}
