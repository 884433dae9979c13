//! The progress bar and warnings on standard error.

use std::fmt::Display;
use std::io::Write;
use std::ops::ControlFlow;

use indicatif::{ProgressBar, ProgressStyle};
use resurf::Observer;

const STEPS: u64 = 1000;

pub struct Progress {
    bar: ProgressBar,
    quiet: bool,
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(STEPS) };
        if let Ok(style) = ProgressStyle::with_template("{msg:>14} [{bar:40}] {elapsed}") {
            bar.set_style(style.progress_chars("=> "));
        }
        Self { bar, quiet }
    }

    pub fn warn(&self, warning: impl Display) {
        if !self.quiet {
            self.say(format_args!("warning: {warning}"));
        }
    }

    /// Writes a line to standard error. If that is closed, there is nobody left to tell.
    pub fn say(&self, line: impl Display) {
        let _ = self.bar.suspend(|| writeln!(std::io::stderr(), "{line}"));
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Observer for Progress {
    fn progress(&self, stage: &str, done: f64) -> ControlFlow<()> {
        self.bar.set_message(stage.to_owned());
        self.bar.set_position((done * STEPS as f64) as u64);
        ControlFlow::Continue(())
    }
}
