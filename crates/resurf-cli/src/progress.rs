//! The progress bar and warnings on standard error, and stopping cleanly on an interrupt.

use std::fmt::Display;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use resurf::Observer;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
const STEPS: u64 = 1000;

pub struct Progress {
    bar: ProgressBar,
    quiet: bool,
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        // The first interrupt ends the job at its next step, so that unfinished files are removed; a second, at once.
        // Without the handler an interrupt still leaves earlier output whole, so failing to set it is harmless.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(1);
            }
        });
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
        if INTERRUPTED.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
