//! Jüttler and Felis, Fig. 7: a sphere of 2,645 points, at low and high tension.

use resurf::bspline_core::Frame;
use resurf::bspline_core::support::quantile;
use resurf::{Point3, algebraic_spline, pointcloud};
use resurf_examples::{Fallible, points_or};

const POINTS: u32 = 2645;
const RADIUS: f64 = 50.0;
/// The paper gives the cell size only for its first example, where it is 10 and the diagonal about 260.
const PAPERS_CELL: f64 = 10.0;

fn sphere() -> Vec<Point3<f64>> {
    let point = |k: u32| {
        let z = f64::from(2 * k + 1) / f64::from(POINTS) - 1.0;
        let angle = 2.399_963_229_728_653 * f64::from(k);
        let across = (1.0 - z * z).sqrt();
        Point3::new(across * angle.cos(), across * angle.sin(), z) * RADIUS
    };
    (0..POINTS).map(point).collect()
}

fn main() -> Fallible {
    let points = points_or("A sphere of radius 50", sphere)?;
    let mut estimation = pointcloud::NormalOptions::default();
    estimation.neighbours = Some(25);
    estimation.paraboloid = true;
    let normals = pointcloud::normals(&points, &estimation)?;
    // Any scan gets as many cells along its diagonal as the sphere does.
    let cell = PAPERS_CELL * Frame::of(&points)?.diagonal() / (RADIUS * 12_f64.sqrt());

    println!("w2      unknowns  80% within  worst     mean offset  mean |grad|  the paper");
    for (tension, paper) in [(1e-4, "follows the sphere"), (0.25, "blown up")] {
        let mut options = algebraic_spline::Options::default();
        options.cell = Some(cell);
        options.normal_weight = PAPERS_CELL.powi(-2);
        options.tension = tension / PAPERS_CELL;
        let spline = algebraic_spline::fit(&points, &normals, &options, None)?.spline;
        let mut distances = Vec::new();
        let mut offset = 0.0;
        let mut slope = 0.0;
        for point in &points {
            let distance = spline.footpoint(point).map_or(cell, |foot| (foot - point).norm());
            distances.push(distance);
            offset += if spline.contains(point) { distance } else { -distance } / points.len() as f64;
            slope += spline.gradient_at(point).unwrap_or_default().norm() / points.len() as f64;
        }

        let unknowns = spline.coefficient_count();
        let [most, worst] = [0.8, 1.0].map(|share| quantile(&mut distances, share));
        println!("{tension:<7} {unknowns:<9} {most:<11.1e} {worst:<9.1e} {offset:<12.1e} {slope:<12.3} {paper}");
    }
    println!("\nThe paper shows this sphere only in pictures. On its scan of 16,500 points, at w2 = 0.0001, it has");
    println!("3015 unknowns, 80% within 0.36 and a worst error of 2.3, with cells of 10; ours here are {cell:.3e}.");
    println!("High tension shortens the gradient, but cannot inflate the surface: the values at the points sum to 0.");
    Ok(())
}
