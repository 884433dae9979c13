//! What every command shares: reading the scan, warning, and writing files.

use std::fmt::Display;
use std::path::Path;
use std::time::Instant;

use resurf::scan_io::{self, Scan};
use resurf::{Destination, Outcome};

use crate::progress::Progress;
use crate::summary::Summary;

pub type Failure = Box<dyn std::error::Error>;

/// Checks an output path before any work is done.
pub fn destination(output: &Path, scan: &Path) -> Result<Destination, Failure> {
    check_differs(output, scan)?;
    Ok(Destination::create(output)?)
}

pub fn check_differs(output: &Path, scan: &Path) -> Result<(), Failure> {
    if output.canonicalize().is_ok_and(|output| scan.canonicalize().is_ok_and(|scan| scan == output)) {
        return Err(about(output)("the output would replace the scan; choose another name"));
    }
    Ok(())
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
        summary.add_outcome(outcome);
        outcome.warnings.iter().for_each(|warning| self.warn(warning, summary));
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
        if !summary.is_in_miss(&warning.to_string()) {
            self.progress.warn(&warning);
        }
        summary.add_warning(warning);
    }

    pub fn stage(&self, name: &str) -> Result<(), Failure> {
        Ok(resurf::bspline_core::report(Some(&self.progress), name, 0.0)?)
    }
}
