//! Draws the pictures of `docs/methods`, by running each method on generated data.

mod parameters;
mod patches;
mod scans;
mod surfaces;

use std::path::Path;

use resurf_examples::Fallible;
use resurf_examples::drawing::{Scene, side_by_side};

/// Scenes with their captions.
type Panels = Vec<(String, Scene)>;

fn main() -> Fallible {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/methods/pictures");
    let save = |name: &str, panels: Panels| {
        println!("docs/methods/pictures/{name}.svg");
        std::fs::write(folder.join(name).with_extension("svg"), side_by_side(&panels))
    };
    save("diagnosis", scans::diagnosis()?)?;
    save("cleaning", scans::cleaning()?)?;
    save("segmentation", scans::segmentation()?)?;
    save("dynamic-base-surfaces", parameters::base_surfaces()?)?;
    save("isomap", parameters::isomap()?)?;
    save("geodesic-grids", parameters::geodesic_grid()?)?;
    save("least-squares", surfaces::least_squares()?)?;
    save("algebraic-splines", surfaces::algebraic_spline()?)?;
    save("cross-fields", patches::field()?)?;
    save("quad-layouts", patches::layout()?)?;
    save("gluing", patches::gluing()?)?;
    save("normal-curves", patches::normal_curves()?)?;
    Ok(())
}
