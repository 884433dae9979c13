//! From a bare, noisy cloud of a bracket to a STEP file, with the position and diameter of each hole.

use resurf::analytic::Kind;
use resurf::{Destination, Input, PartOptions};
use resurf_examples::{Fallible, shape_or};

/// A hollow cylinder is a hole, and not the inside of a bend, if it goes round further than this.
const MOST_OF_A_TURN: f64 = 1.5 * std::f64::consts::PI;

fn main() -> Fallible {
    let generated = || (resurf::samples::bracket_cloud(200_000, 0.01), Vec::new());
    let (points, triangles) = shape_or("A generated bracket with 0.01 mm of noise", generated)?;
    let mut options = PartOptions::default();
    options.align = true;
    let outcome = resurf::part(Input::mesh(&points, &triangles), &options, None)?;
    let design = outcome.design.as_ref().ok_or("no body could be rebuilt")?;
    println!(
        "{} faces and {} relations, RMS {:.4}\n",
        design.faces.len(),
        design.relations.len(),
        outcome.deviation.rms
    );

    println!("Holes, on the part's own axes:");
    for (designed, face) in design.faces.iter().zip(outcome.model.faces()) {
        let [round, along] = [face.surface().u_knots(), face.surface().v_knots()].map(|knots| knots.domain());
        let is_hole = designed.is_hollow && round[1] - round[0] > MOST_OF_A_TURN;
        if let Some(hole) = designed.primitive.filter(|surface| is_hole && surface.kind() == Kind::Cylinder) {
            let middle = hole.origin() + hole.axis() * along[0].midpoint(along[1]);
            let [middle, axis] = [middle.coords, hole.axis()].map(<[f64; 3]>::from);
            println!("  diameter {:7.3} at {middle:7.3?} along {axis:2.0?}", 2.0 * hole.radius());
        }
    }

    let path = std::env::temp_dir().join("bracket.step");
    Destination::create(&path)?.write(&outcome)?;
    println!("\nWrote {}", path.display());
    Ok(())
}
