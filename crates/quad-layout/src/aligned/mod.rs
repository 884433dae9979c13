//! A layout of few quads that follow the shape: a cross field, its separatrices, whole numbers of quads between them,
//! and a smooth map.

mod carrier;
mod cells;
mod charts;
mod cutting;
mod distortion;
mod grid;
mod lines;
mod motion;
mod quantize;
mod relax;
mod seamless;
mod spread;
mod tracing;

use bspline_core::{Observer, report};
use cross_field::Field;
use rayon::prelude::*;
use scan_mesh::Mesh;

use crate::{Error, Layout, Options};
use carrier::Carrier;
use cells::Cells;
use charts::Charts;
use lines::Lines;
use quantize::Problem;
use relax::{Flat, relax};
use tracing::Tracing;

/// The tangents of the largest angle by which a side may leave the field, in the order in which they are tried.
const SLACKS: [f64; 3] = [0.9, 0.6, 0.4];
/// So many searches for the counts run side by side.
const SEARCHES: u64 = 4;
const POLISHINGS: usize = 14;

/// Cuts a mesh into few quads whose sides follow its principal directions, borders and creases.
///
/// # Errors
///
/// [`Error::Unaligned`] if it finds no such layout. Also if an option is out of range, the mesh has no extent, or the
/// observer cancels.
pub fn aligned(mesh: &Mesh, options: &Options, observer: Option<&dyn Observer>) -> Result<Layout, Error> {
    let t = std::time::Instant::now(); //DBG
    let carrier = Carrier::new(mesh, options, observer)?;
    let mut settings = cross_field::Options::default();
    settings.creases = carrier.creases.clone();
    settings.scale *= options.coarseness;
    settings.scale = crate::knob("SCALE", settings.scale); settings.price = crate::knob("PRICE", settings.price); //DBG
    eprint!("[carrier {} {:.2}s", carrier.triangles.len(), t.elapsed().as_secs_f64()); //DBG
    let field = cross_field::smoothest(&carrier.mesh, &settings, observer)?;
    eprint!(" sing {} {:.2}s] ", field.singularities().len(), t.elapsed().as_secs_f64()); //DBG
    let flats = seamless::seamless(&carrier, &field, observer);
    eprint!("[seamless {:?} {:.2}s] ", flats.as_ref().map(|_| ()), t.elapsed().as_secs_f64()); //DBG
    if flats.is_err() && std::env::var("LAY").is_ok() { std::process::exit(0) } //DBG
    let flats = flats?;
    let mut result = Err(cutting::OVERLAP);
    for slack in SLACKS {
        let slack = slack * crate::knob("SLACK", 1.0); //DBG
        result = along(&field, &carrier, &flats, slack, options, observer);
        eprint!("[{:?} {:.2}s] ", result.as_ref().map(|l| l.quads().len()), t.elapsed().as_secs_f64()); //DBG
        if !matches!(result, Err(Error::Unaligned(_) | Error::Flatten(_))) {
            break;
        }
    }
    if std::env::var("LAY").is_ok() { std::process::exit(0) } //DBG
    result
}

fn along(
    field: &Field,
    carrier: &Carrier,
    seamless: &[Flat],
    slack: f64,
    options: &Options,
    observer: Option<&dyn Observer>,
) -> Result<Layout, Error> {
    report(observer, "layout", 1.0)?;
    let mut tracing = Tracing::new(Lines::new(&carrier.mesh, field, seamless), &carrier.creases, slack)?;
    let cells = Cells::new(&mut tracing)?;
    let problem = Problem::new(&cells, &tracing.all);
    let grids = (0..SEARCHES).into_par_iter().filter_map(|seed| problem.solve(seed)).collect::<Vec<_>>();
    eprint!("arcs {} {:?} ", cells.arcs.len(), grids.iter().map(|g| g.0.len()).collect::<Vec<_>>()); //DBG
    let cheapest = grids.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
    let (grid, _) = cheapest.ok_or(Error::Unaligned("no whole numbers of quads suit the lines along the field"))?;
    { let mut v = vec![0; 4*grid.len()]; grid.corners.as_flattened().iter().for_each(|&c| v[c as usize] += 1); eprint!("irr {} ", v.iter().filter(|&&n| n != 0 && n != 4).count()); } //DBG
    let grid = grid.filled_to(options.most_quads.unwrap_or(0))?;
    let charts = Charts::new(&tracing.lines, &cells, &grid);
    let flats = relax(&carrier.mesh, field, &charts.corners(), Some(seamless), POLISHINGS, observer)?;
    { let m = &carrier.mesh; let mut a = vec![0.0; m.points().len()]; for f in m.faces() { for k in 0..3 { let t = flats[f.index()]; a[m.corners(f)[k].index()] += (t[(k+1)%3]-t[k]).angle(&(t[(k+2)%3]-t[k])) / std::f64::consts::FRAC_PI_2; } } eprint!("wound {:?} ", m.vertices().filter(|v| !m.is_on_border(*v)).map(|v| a[v.index()].round() as i32).filter(|v| !(3..=5).contains(v)).collect::<Vec<_>>()); } //DBG
    let placements = spread::placements(&charts, &grid, &flats).ok_or(cutting::OVERLAP)?;
    cutting::layout(carrier, &grid, &flats, &placements)
}
