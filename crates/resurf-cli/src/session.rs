//! What every command shares: reading the scan, warning, and writing files.

use std::fmt::Display;
use std::path::Path;
use std::time::Instant;

use resurf::Outcome;
use resurf::scan_io::{self, Scan};

use crate::progress::Progress;
use crate::summary::Summary;
use crate::{output, signals};

pub type Failure = Box<dyn std::error::Error>;

/// The name of standard input as a scan, and of standard output as an output.
pub const STANDARD_STREAM: &str = "-";

fn is_standard_input(scan: &Path) -> bool {
    scan == Path::new(STANDARD_STREAM)
}

/// What messages call a file.
fn shown(path: &Path) -> &Path {
    if is_standard_input(path) { Path::new("standard input") } else { path }
}

pub fn check_differs(output: &Path, scan: &Path) -> Result<(), Failure> {
    let scan = if is_standard_input(scan) { Path::new("/dev/stdin") } else { scan };
    if output.is_file()
        && output.canonicalize().is_ok_and(|output| scan.canonicalize().is_ok_and(|scan| scan == output))
    {
        return Err(about(output)("the output would replace the scan; choose another name"));
    }
    Ok(())
}

/// Puts a file's name before an error.
pub fn about<E: Display>(path: &Path) -> impl Fn(E) -> Failure {
    move |error| format!("{}: {error}", shown(path).display()).into()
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
        let scan = if is_standard_input(path) {
            scan_io::read_from(std::io::stdin().lock(), shown(path))?
        } else {
            scan_io::read(path)?
        };
        let seconds = start.elapsed().as_secs_f64();
        let mut summary = Summary::of_scan(&(&scan).into());
        summary.time("read", seconds);
        scan.warnings.iter().for_each(|warning| self.warn(about(path)(warning), &mut summary));
        Ok((scan, summary))
    }

    /// The rows of a table that goes with the scan. Its warnings are shown now, in case the job fails, and kept for
    /// the summary.
    pub fn rows_of<T>(&self, path: &Path, table: scan_io::Table<T>, kept: &mut Vec<String>) -> Vec<T> {
        for warning in table.warnings.iter().map(about(path)) {
            self.progress.warn(&warning);
            kept.push(warning.to_string());
        }
        table.rows
    }

    pub fn describe(&self, outcome: &Outcome, summary: &mut Summary) {
        summary.add_outcome(outcome);
        outcome.warnings.iter().for_each(|warning| self.warn(warning, summary));
    }

    /// Runs and times `write`.
    pub fn write(
        &self,
        path: &Path,
        summary: &mut Summary,
        write: impl FnOnce() -> Result<(), resurf::Error>,
    ) -> Result<(), Failure> {
        self.stage("write")?;
        let start = Instant::now();
        summary.is_displaced |= output::is_standard_output(path);
        // A pipe may never be read, and leaves nothing to clean up.
        if output::is_stream(path) { write() } else { signals::deferred(write) }?;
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
