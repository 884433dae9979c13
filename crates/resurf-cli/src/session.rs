//! What every command shares: its arguments, reading the scan, and writing the model.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use resurf::scan_io::{self, Format, Scan};
use resurf::spline_brep::Unit;
use resurf::{Destination, Input, Length, Outcome, Tolerance};

use crate::progress::Progress;
use crate::summary::Summary;

pub type Failure = Box<dyn std::error::Error>;

#[derive(Args)]
pub struct ToleranceArguments {
    /// In the scan's units, or as a percentage of its bounding-box diagonal
    #[arg(long, short, default_value = "0.1%", value_name = "DISTANCE")]
    tolerance: Length,
    /// The share of points that may lie outside the tolerance
    #[arg(long, default_value = "0.5%", value_name = "SHARE", value_parser = share)]
    outliers: f64,
}

impl ToleranceArguments {
    pub fn get(&self) -> Tolerance {
        let mut tolerance = Tolerance::new(self.tolerance);
        tolerance.outliers = self.outliers;
        tolerance
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, scale) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.trim().parse::<f64>().ok().map(|value| value / scale);
    share.filter(|share| (0.0..1.0).contains(share)).ok_or("expected a share below 100%, such as 0.5% or 0.005")
}

/// The arguments of a command that turns a scan into a model.
#[derive(Args)]
pub struct Job {
    /// PLY, OBJ, STL, OFF, PCD, XYZ, ASC, CSV, TXT, PTS, LAS, LAZ or E57
    pub scan: PathBuf,
    /// The file to write; its extension picks the format
    #[arg(long, short, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub tolerance: ToleranceArguments,
    /// The scan's unit, which labels the output and rescales nothing: um, mm, cm, m, in or ft
    /// [default: m for LAS and E57, else mm]
    #[arg(long)]
    unit: Option<Unit>,
}

impl Job {
    pub fn destination(&self) -> Result<Destination, Failure> {
        destination(&self.output, &self.scan)
    }

    pub fn unit(&self, scan: &Scan) -> Unit {
        self.unit.unwrap_or(if matches!(scan.format, Format::Las | Format::E57) {
            Unit::Metre
        } else {
            Unit::Millimetre
        })
    }

    /// Reads the scan, runs `surface` on it, and writes the model.
    pub fn run(
        &self,
        session: &Session,
        surface: impl FnOnce(Input) -> Result<Outcome, resurf::Error>,
    ) -> Result<Summary, Failure> {
        let destination = self.destination()?;
        let (scan, mut summary) = session.read(&self.scan)?;
        let mut outcome = surface((&scan).into()).map_err(about(&self.scan))?;
        let name = self.output.file_stem().unwrap_or_default().to_string_lossy();
        outcome.model = outcome.model.with_name(name).with_unit(self.unit(&scan));
        session.describe(&outcome, &mut summary);
        session.write(&self.output, &mut summary, || destination.write(&outcome))?;
        Ok(summary)
    }
}

/// Checks an output path before any work is done.
pub fn destination(output: &Path, scan: &Path) -> Result<Destination, Failure> {
    if output.canonicalize().is_ok_and(|output| scan.canonicalize().is_ok_and(|scan| scan == output)) {
        return Err(about(output)("the output would replace the scan; choose another name"));
    }
    Ok(Destination::create(output)?)
}

/// Puts a file's name before an error.
pub fn about<E: Display>(path: &Path) -> impl Fn(E) -> Failure {
    move |error| format!("{}: {error}", path.display()).into()
}

pub struct Session {
    pub progress: Progress,
}

impl Session {
    pub fn new(quiet: bool) -> Self {
        Self { progress: Progress::new(quiet) }
    }

    /// The scan, and a summary that describes it.
    pub fn read(&self, path: &Path) -> Result<(Scan, Summary), Failure> {
        self.stage("read")?;
        let start = Instant::now();
        let scan = scan_io::read(path)?;
        let seconds = start.elapsed().as_secs_f64();
        let mut summary = Summary::of_scan(&(&scan).into());
        summary.time("read", seconds);
        scan.warnings.iter().for_each(|warning| self.warn(format_args!("{}: {warning}", path.display()), &mut summary));
        Ok((scan, summary))
    }

    pub fn describe(&self, outcome: &Outcome, summary: &mut Summary) {
        outcome.warnings.iter().for_each(|warning| self.warn(warning, summary));
        summary.add_outcome(outcome);
    }

    /// Runs and times `write`, unless the user has interrupted.
    pub fn write(
        &self,
        path: &Path,
        summary: &mut Summary,
        write: impl FnOnce() -> Result<(), resurf::Error>,
    ) -> Result<(), Failure> {
        self.stage("write")?;
        let start = Instant::now();
        write()?;
        summary.time("write", start.elapsed().as_secs_f64());
        summary.line("wrote", path.display());
        Ok(())
    }

    pub fn warn(&self, warning: impl Display, summary: &mut Summary) {
        self.progress.warn(&warning);
        summary.add_warning(warning);
    }

    pub fn stage(&self, name: &str) -> Result<(), Failure> {
        Ok(resurf::bspline_core::report(Some(&self.progress), name, 0.0)?)
    }
}
