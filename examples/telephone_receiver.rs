//! Agrawal (2019), section V: triangulation, octree segmentation, four boundary curves and a Coons patch for each
//! region, parameters by projection, and a B-spline fit.

use resurf::dbs_param::{Boundary, CoonsOptions, coons};
use resurf::scan_segment::{Region, segment_cloud, triangulate};
use resurf::{Point3, lsq_fit, pointcloud};
use resurf_examples::{Fallible, points_or, scatter};

/// A handle 220 mm long with an arched back, which flares into an earpiece and a mouthpiece: twelve faces.
/// Each coordinate runs from -1 to 1.
fn receiver(along: f64, across: f64, up: f64) -> Point3<f64> {
    let flare = 0.7 * (110.0 * along.abs() - 82.0).max(0.0);
    let radius = 400.0 - 2.0 * across * across - (24.0 + flare) * (1.0 - up) / 2.0;
    let (sin, cos) = (0.275 * along).sin_cos();
    Point3::new(radius * sin, (20.0 + flare) * across, radius * cos - 400.0)
}

/// Evenly spaced, as a coordinate measuring machine would take them, with 0.01 mm of noise.
fn measured_points() -> Vec<Point3<f64>> {
    let dense = scatter(120_000, 0.01, |u, v| {
        let face = (3.0 * u) as usize;
        let side = if (3.0 * u).fract() < 0.5 { -1.0 } else { 1.0 };
        let (a, b) = (2.0 * (6.0 * u).fract() - 1.0, 2.0 * v - 1.0);
        Some([receiver(side, a, b), receiver(a, side, b), receiver(a, b, side)][face])
    });
    pointcloud::thin_to_spacing(&dense, 2.92).into_iter().map(|index| dense[index]).collect()
}

/// The RMS distance of a region's points from its Coons patch and from the fitted surface, and the net's size.
fn surface(region: &Region) -> Fallible<(f64, f64, [usize; 2])> {
    let mut options = CoonsOptions::default();
    options.boundary = Some(Boundary::from_curves(region.boundary_curves()?)?);
    let base = coons(region.mesh().points(), &options, None)?;
    let mut settings = lsq_fit::Options::default();
    settings.net = Some([6, 6]);
    let fitted = lsq_fit::fit(region.mesh().points(), &base.parameterization, &settings, None)?;
    Ok((base.mean_squared_error.sqrt(), fitted.rms, fitted.surface.net_size()))
}

fn main() -> Fallible {
    let points = points_or("A generated receiver, in place of the paper's measured one", measured_points)?;
    let mesh = triangulate(&points, None)?.mesh;
    let found = segment_cloud(&points, &Default::default(), None)?;
    let on_edges = found.labels.iter().filter(|label| label.is_none()).count();
    println!("{} triangles with {} borders, {on_edges} edge points", mesh.triangles().len(), mesh.border_loops().len());
    println!("{} regions (the paper: 12 regions from 3,299 points, and no error figure)\n", found.regions.len());

    println!("region  points  RMS from Coons  RMS from the fit  net");
    for (number, region) in found.regions.iter().enumerate() {
        print!("{number:>6}  {:>6}  ", region.input_points().iter().flatten().count());
        match surface(region) {
            Ok((base, fit, net)) => println!("{base:>14.4}  {fit:>16.4}  {net:?}"),
            Err(error) => println!("{error}"),
        }
    }
    Ok(())
}
