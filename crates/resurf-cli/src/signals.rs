//! Signals keep the action that the program inherited: an ignored one stays ignored, and any other ends the program by
//! that signal. They only wait while a file is being written, so that no unfinished file is left.

pub use system::{deferred, prepare};

#[cfg(unix)]
mod system {
    use nix::sys::signal::{SigSet, SigmaskHow, Signal};

    const ENDING: [Signal; 4] = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGXFSZ];

    /// Threads that `start_threads` starts never take a signal, so only the main thread has to defer them.
    pub fn prepare<T>(start_threads: impl FnOnce() -> T) -> T {
        deferred(start_threads)
    }

    /// Without the mask a signal still leaves earlier output whole, so failing to set it is harmless.
    pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
        let before = SigSet::from_iter(ENDING).thread_swap_mask(SigmaskHow::SIG_BLOCK);
        let result = work();
        _ = before.and_then(|mask| mask.thread_set_mask());
        result
    }
}

#[cfg(not(unix))]
mod system {
    use std::sync::Mutex;

    /// Windows' `STATUS_CONTROL_C_EXIT`.
    const INTERRUPTED: u32 = 0xC000_013A;
    static WRITING: Mutex<()> = Mutex::new(());

    pub fn prepare<T>(start_threads: impl FnOnce() -> T) -> T {
        _ = ctrlc::set_handler(|| deferred(|| std::process::exit(INTERRUPTED as i32)));
        start_threads()
    }

    pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
        let _writing = WRITING.lock();
        work()
    }
}
