//! Acosta et al. (2014), Fig. 3: an orthogonal grid of geodesics flattens a cone, and is the first net of its fit.

use resurf::{Point3, Vector2, geodesic_grid, lsq_fit, scan_mesh};
use resurf_examples::{Fallible, mesh, rms_distance, shape_or};

fn main() -> Fallible {
    let cone = |u: f64, v: f64| Point3::new((4.0 * u).cos(), (4.0 * u).sin(), 2.0) * (20.0 + 30.0 * v);
    let description = "A generated cone, in place of the paper's, for which it gives no figures";
    let (points, triangles) = shape_or(description, || mesh([120, 60], cone))?;
    let mesh = scan_mesh::repair(&points, &triangles, &Default::default())?.mesh;

    let grid = geodesic_grid::parameterize(&mesh, &Default::default(), None)?;
    let uv = &grid.parameterization.uv;
    let stretch = |side| {
        let flat = (uv[mesh.head(side).index()] - uv[mesh.tail(side).index()]).component_mul(&Vector2::from(grid.size));
        (flat.norm() / mesh.length(side) - 1.0).abs()
    };
    println!("flattened to          {:.1} x {:.1}", grid.size[0], grid.size[1]);
    println!("crossings repaired    {}", grid.crossings);
    println!("worst edge stretch    {:.1e}", mesh.edges().map(stretch).fold(0.0, f64::max));
    if let Some(first) = &grid.parameterization.surface {
        println!(
            "RMS of the first net  {:.1e}, with {:?} control points",
            rms_distance(first, mesh.points()),
            first.net_size()
        );
    }
    let fitted = lsq_fit::fit(mesh.points(), &grid.parameterization, &Default::default(), None)?;
    println!("RMS of the fit        {:.1e}, with {:?} control points", fitted.rms, fitted.surface.net_size());
    Ok(())
}
