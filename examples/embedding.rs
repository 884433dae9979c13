//! A CAD tool runs a fit on a worker thread, shows its progress, and lets the user cancel it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;

use resurf::{Error, FitOptions, Outcome, Point3};
use resurf_examples::{Fallible, points_or};

/// Stands in for the tool's dialog, whose user presses Cancel on seeing the stage `cancel_at`.
fn surface_with_dialog(points: &[Point3<f64>], cancel_at: Option<&str>) -> Result<Outcome, Error> {
    let cancelled = &AtomicBool::new(false);
    let (sender, updates) = mpsc::sync_channel(0);
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || {
            // Any of the job's threads may call this.
            let observer = |stage: &str, done: f64| {
                let is_heard = sender.send((stage.to_owned(), done)).is_ok();
                if is_heard && !cancelled.load(Ordering::Relaxed) {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            };
            resurf::fit(points, &FitOptions::default(), Some(&observer))
        });
        let mut shown = Vec::new();
        for (stage, done) in updates {
            cancelled.fetch_or(cancel_at == Some(&stage), Ordering::Relaxed);
            if !shown.contains(&stage) {
                println!("  {stage} {:.0}%", 100.0 * done);
                shown.push(stage);
            }
        }
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn main() -> Fallible {
    let points = points_or("A generated shoe last", || resurf::samples::half_shoe_last(20_000))?;

    println!("The user cancels:");
    match surface_with_dialog(&points, Some("fit")) {
        Err(Error::Cancelled) => println!("Cancelled, with nothing to clean up.\n"),
        other => println!("Too late: it has made {} face.\n", other?.model.faces().len()),
    }

    println!("The user waits:");
    let outcome = surface_with_dialog(&points, None)?;
    // A kernel takes these as they are, with no file in between.
    for face in outcome.model.faces() {
        if let Some(primitive) = face.primitive() {
            println!("a {} at {}, {} loops", primitive.kind(), primitive.origin(), face.loops().len());
            continue;
        }
        let surface = face.surface();
        let [rows, columns] = surface.net_size();
        let knots = [surface.u_knots(), surface.v_knots()].map(|knots| knots.knots().len());
        println!("{rows} x {columns} control points, {knots:?} knots, {} trim loops", face.loops().len());
    }
    println!("RMS {:.4}, tolerance met: {}", outcome.deviation.rms, outcome.tolerance_met);
    Ok(())
}
