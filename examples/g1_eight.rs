//! Lin, Chen and Bao (2007), Fig. 11 and Table 1: G1 bi-quintic patches on a double torus, over a given layout.
//!
//! A mesh of your own gets an automatic layout.

use std::time::Instant;

use resurf::bspline_core::Bounds;
use resurf::g1_bezier::{self, Construction, Network};
use resurf::scan_mesh::{self, VertexId};
use resurf::{quad_layout, samples};
use resurf_examples::{Fallible, users_scan};

fn main() -> Fallible {
    let (mesh, layout) = if let Some((points, triangles)) = users_scan()? {
        let mesh = scan_mesh::repair(&points, &triangles, &Default::default())?.mesh;
        println!("Your scan, with an automatic layout\n");
        let layout = quad_layout::automatic(&mesh, &Default::default(), None)?;
        (mesh, layout)
    } else {
        let (mesh, cage) = samples::double_torus();
        println!("A generated double torus and its layout, in place of the paper's Eight\n");
        let quads: Vec<_> = cage.quads.iter().map(|quad| quad.map(VertexId)).collect();
        let layout = quad_layout::given(&mesh, &quads, None, None)?;
        (mesh, layout)
    };
    let length = Bounds::of(mesh.points()).extent().max();

    println!("               vertices  quads  patches      RMS    worst  worst seam  seconds");
    println!("the paper           931     18       18       1.6e-4                -        3");
    for construction in [Construction::NormalCurves, Construction::Gluing] {
        let mut options = g1_bezier::Options::default();
        let start = Instant::now();
        options.construction = construction;
        let fitted = g1_bezier::fit(&mesh, &layout, &options, None)?;
        println!(
            "{:<14} {:>8} {:>6} {:>8} {:>8.1e} {:>8.1e} {:>10.0e}° {:>8.2}",
            construction.name(),
            mesh.points().len(),
            layout.quads().len(),
            fitted.network.patches().len(),
            fitted.rms / length,
            fitted.max / length,
            worst_seam(&fitted.network),
            start.elapsed().as_secs_f64(),
        );
    }
    println!(
        "\nErrors are shares of the longest side. The paper does not say which error it gives; its time is from 2007."
    );
    Ok(())
}

/// The largest angle between the normals on either side of a seam, in degrees.
fn worst_seam(network: &Network) -> f64 {
    let angles =
        network.seams().iter().flat_map(|seam| (0..=8).map(|k| network.seam_mismatch(seam, f64::from(k) / 8.0).1));
    angles.fold(0.0, f64::max).to_degrees()
}
