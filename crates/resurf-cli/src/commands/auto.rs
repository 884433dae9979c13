use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use resurf::g1_bezier::Construction;
use resurf::scan_io::{self, Table};
use resurf::{AutoOptions, Cage};

use crate::job::Job;
use crate::output::is_stream;
use crate::session::{Failure, Session};
use crate::summary::Summary;

#[derive(Args)]
pub struct Auto {
    #[command(flatten)]
    job: Job,
    /// How patches are made tangent
    #[arg(long, value_enum, default_value_t = G1::Gluing)]
    g1: G1,
    /// Keep mesh edges sharp that bend by more than this [default: all are rounded]
    #[arg(long, value_name = "DEGREES", value_parser = angle)]
    crease_angle: Option<f64>,
    /// Close a mesh's holes first, and close a cloud of an open sheet
    #[arg(long)]
    fill_holes: bool,
    /// The faces to make: rows of four vertex numbers of the scan, from 0, or an OBJ file of quads near it
    #[arg(long, value_name = "FILE")]
    layout: Option<PathBuf>,
    /// Aim at this many faces, and make no more
    #[arg(long, value_name = "N")]
    max_faces: Option<NonZero<usize>>,
}

#[derive(Clone, Copy, ValueEnum)]
enum G1 {
    /// Gluing data, and one system for all patches
    Gluing,
    /// Lin, Chen and Bao's curves and normals along each edge, then each patch on its own
    NormalCurves,
}

fn angle(text: &str) -> Result<f64, &'static str> {
    let degrees = text.trim().parse::<f64>().ok().filter(|&degrees| degrees > 0.0 && degrees <= 180.0);
    degrees.map(f64::to_radians).ok_or("expected an angle above 0 and at most 180, such as 30")
}

impl Auto {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let mut options = AutoOptions::default();
        options.tolerance = self.job.tolerance.get();
        options.construction = match self.g1 {
            G1::Gluing => Construction::Gluing,
            G1::NormalCurves => Construction::NormalCurves,
        };
        options.crease_angle = self.crease_angle;
        options.fill_holes = self.fill_holes;
        let mut warnings = Vec::new();
        options.layout = self.layout.as_deref().map(|path| read_layout(path, session, &mut warnings)).transpose()?;
        options.max_faces = self.max_faces.map(NonZero::get);
        let mut summary = self.job.run(session, |scan| resurf::auto(scan, &options, Some(&session.progress)))?;
        warnings.iter().for_each(|warning| summary.add_warning(warning));
        Ok(summary)
    }
}

/// An OBJ cage, or else a table by the rules of all others.
fn read_layout(path: &Path, session: &Session, warnings: &mut Vec<String>) -> Result<Cage, Failure> {
    let is_face = |(_, line): &(u64, String)| line.split_whitespace().next() == Some("f");
    // A pipe cannot be read twice, and a cage's reader takes tables too, but gives no warnings.
    if is_stream(path) || scan_io::read_lines(path)?.iter().any(is_face) {
        return Ok(Cage::read(path)?);
    }
    let located = |error: scan_io::Error| match error.line {
        Some(line) => format!("{}:{line}: {}", path.display(), error.kind),
        None => error.to_string(),
    };
    Ok(Cage::new(Vec::new(), session.rows_of(path, Table::quads(path).map_err(located)?, warnings)))
}
