//! Prints the tables of `docs/performance.md`, or writes them into it. `benches/run` installs the peers and starts it.

mod arithmetic;
mod data;
mod jobs;
mod kernels;
mod programs;
mod scaling;
mod table;
mod timing;

use programs::Bench;
use table::Table;

type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;
type Measure = fn(&Bench) -> Fallible<Table>;

const TABLES: [(&str, Measure); 9] = [
    ("fits", jobs::fits),
    ("clouds", jobs::clouds),
    ("closed", jobs::closed),
    ("solids", jobs::solids),
    ("exports", jobs::exports),
    ("kernels", kernels::table),
    ("growth", scaling::growth),
    ("scaling", scaling::threads_and_simd),
    ("arithmetic", arithmetic::table),
];
const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/performance.md");

fn main() -> Fallible {
    let mut arguments = std::env::args().skip(1);
    let folder = arguments.next().ok_or("start this with benches/run")?;
    let (flags, wanted): (Vec<_>, Vec<_>) = arguments.partition(|argument| argument == "--write");
    if let Some(unknown) = wanted.iter().find(|name| TABLES.iter().all(|(known, _)| known != name)) {
        let names = TABLES.map(|(name, _)| name).join(", ");
        return Err(format!("there is no table called {unknown}; there are {names}").into());
    }
    let bench = Bench::new(folder.as_ref())?;
    for (name, measure) in TABLES.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|it| it == name)) {
        let table = measure(&bench)?;
        println!("\n## {name}\n\n{table}");
        if !flags.is_empty() {
            std::fs::write(PAGE, table.replace_in(&std::fs::read_to_string(PAGE)?, name)?)?;
        }
    }
    Ok(())
}

fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> Fallible<T> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(work))
}
