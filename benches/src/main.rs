//! Prints the tables of `docs/performance.md`. `benches/run` installs the peers and starts it.

mod arithmetic;
mod data;
mod kernels;
mod peers;
mod programs;
mod scaling;

use std::time::Instant;

use programs::Bench;

type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;
type Table = fn(&Bench) -> Fallible;

fn main() -> Fallible {
    let mut arguments = std::env::args().skip(1);
    let bench = Bench::new(arguments.next().ok_or("start this with benches/run")?.as_ref())?;
    let tables: [(_, Table); 6] = [
        ("jobs", peers::jobs),
        ("kernels", peers::kernels),
        ("growth", scaling::growth),
        ("parts", scaling::parts),
        ("scaling", scaling::threads_and_simd),
        ("arithmetic", arithmetic::table),
    ];
    let wanted: Vec<_> = arguments.collect();
    if let Some(unknown) = wanted.iter().find(|name| tables.iter().all(|(known, _)| known != name)) {
        return Err(format!("there is no table called {unknown}").into());
    }
    for (name, table) in tables.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|it| it == name)) {
        println!("\n## {name}\n");
        table(&bench)?;
    }
    Ok(())
}

/// The least time of several runs of `work`, each on a fresh input.
fn fastest<I, O>(runs: usize, mut input: impl FnMut() -> I, mut work: impl FnMut(&mut I) -> O) -> f64 {
    let mut run = || {
        let (mut input, start) = (input(), Instant::now());
        let _kept = std::hint::black_box(work(&mut input));
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(|_| run()).fold(f64::INFINITY, f64::min)
}

fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> Fallible<T> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(work))
}

/// Three digits, with a unit.
fn duration(seconds: f64) -> String {
    let (value, unit) = if seconds < 1.0 { (seconds * 1e3, "ms") } else { (seconds, "s") };
    format!("{value:.*} {unit}", (2.0 - value.log10().floor()).max(0.0) as usize)
}
