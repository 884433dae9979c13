//! The `resurf` program.

mod commands;
mod design;
mod deviation_map;
mod diagnosis;
mod job;
mod output;
mod progress;
mod report;
mod session;
mod signals;
mod summary;
mod units;

use std::io::Write;
use std::num::NonZero;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use session::{Failure, Session};
use summary::Summary;

const TOLERANCE_MISSED: u8 = 3;

/// Turns 3D scans into CAD surfaces that lie within a stated tolerance.
#[derive(Parser)]
#[command(
    name = "resurf",
    version,
    after_help = "Exit codes: 0 done, 1 bad input or failure, 2 usage, 3 written but outside the tolerance or flawed."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print the summary as one JSON object
    #[arg(long, global = true)]
    json: bool,
    /// Print no progress, warnings or summary, other than JSON
    #[arg(long, short, global = true)]
    quiet: bool,
    /// The number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZero<u16>>,
}

#[derive(Subcommand)]
enum Command {
    /// Turn any scan into a CAD model, choosing the job and its settings
    Convert(commands::Convert),
    /// Rebuild a designed part's planes, bores and fillets from an export or a scan, sewn into a solid
    Part(commands::Part),
    /// Generate scans and convert them
    Demo(commands::Demo),
    /// Describe a scan: its junk, size, noise and shape
    Info(commands::Info),
    /// Estimate oriented normals
    Normals(commands::Normals),
    /// Fit one trimmed B-spline face to a scan of one surface
    Fit(commands::Fit),
    /// Cover a scan of any shape with a tangent-continuous shell or solid
    Auto(commands::Auto),
    /// Cut a part at its edges: labelled points as .ply, or an unsewn face for each region (`part` sews them)
    Segment(commands::Segment),
    /// Fit a closed implicit surface to a scan of a whole object, and mesh it
    Implicit(commands::Implicit),
    /// Measure a scan against a saved model
    Check(commands::Check),
    /// Print a script that completes commands and flags in a shell
    Completions(commands::Completions),
}

fn run(arguments: &Arguments, session: &Session) -> Result<Option<Summary>, Failure> {
    let threads = arguments.threads.map_or(0, |threads| threads.get().into());
    signals::prepare(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build_global())?;
    let summary = match &arguments.command {
        Command::Convert(command) => command.run(session),
        Command::Part(command) => command.run(session),
        Command::Demo(command) => command.run(session),
        Command::Info(command) => command.run(session),
        Command::Normals(command) => command.run(session),
        Command::Fit(command) => command.run(session),
        Command::Auto(command) => command.run(session),
        Command::Segment(command) => command.run(session),
        Command::Implicit(command) => command.run(session),
        Command::Check(command) => command.run(session),
        Command::Completions(command) => return command.run(Arguments::command()).map(|()| None),
    };
    summary.map(Some)
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let session = Session::new(arguments.quiet);
    let result = run(&arguments, &session).and_then(|summary| {
        session.progress.clear();
        let Some(summary) = summary else { return Ok(None) };
        let out: &mut dyn Write = if summary.is_displaced { &mut std::io::stderr() } else { &mut std::io::stdout() };
        match (arguments.json, arguments.quiet) {
            (true, _) => writeln!(out, "{}", summary.json()),
            (_, false) => write!(out, "{}", summary.text()),
            _ => Ok(()),
        }?;
        Ok(summary.miss)
    });
    session.progress.clear();
    match result {
        Ok(None) => ExitCode::SUCCESS,
        Ok(Some(miss)) => {
            session.progress.say(miss);
            ExitCode::from(TOLERANCE_MISSED)
        }
        Err(failure) => {
            session.progress.say(format_args!("error: {failure}"));
            ExitCode::FAILURE
        }
    }
}
