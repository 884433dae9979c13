use std::ops::ControlFlow;

/// Watches a long job, and can cancel it. Any `Fn(&str, f64) -> ControlFlow<()>` is one.
pub trait Observer: Sync {
    /// Called between steps with the stage's name and how much of it is done, from 0 to 1.
    /// Returning `Break` ends the job with a cancellation error.
    fn progress(&self, stage: &str, done: f64) -> ControlFlow<()>;
}

impl<F: Fn(&str, f64) -> ControlFlow<()> + Sync> Observer for F {
    fn progress(&self, stage: &str, done: f64) -> ControlFlow<()> {
        self(stage, done)
    }
}

/// The observer asked the job to stop.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

/// Tells the observer, if there is one, and turns its request to stop into an error.
///
/// # Errors
///
/// If the observer breaks.
pub fn report(observer: Option<&dyn Observer>, stage: &str, done: f64) -> Result<(), Cancelled> {
    match observer.map(|observer| observer.progress(stage, done)) {
        Some(ControlFlow::Break(())) => Err(Cancelled),
        _ => Ok(()),
    }
}
