//! Runs `resurf` and the Python peers in a folder of generated scans.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::{Fallible, data};

pub const WHOLE_FIT: &str = "fit sheet-200k.ply -o out.step --net 40x40";
pub const LINEAR_FIT: &str = "fit sheet-1m.ply -o out.step --net 40x40 --uv sheet-1m.uv --corrections 0";
pub const NORMALS: &str = "normals sheet-200k.ply -o out.ply --neighbours 25";
pub const ISOMAP: &str = "fit sheet-10k.ply -o out.step --net 12x12 --param isomap";
pub const IMPLICIT: &str = "implicit head.ply -o head-mesh.ply --tolerance 0.03%";

const RUNS: usize = 5;
const TOLERANCE_MISSED: i32 = 3;

pub struct Bench {
    pub folder: PathBuf,
    program: PathBuf,
}

impl Bench {
    pub fn new(folder: &Path) -> Fallible<Self> {
        let bench = Self { folder: folder.canonicalize()?, program: std::env::current_exe()?.with_file_name("resurf") };
        for (name, count) in [("sheet-10k", 10_000), ("sheet-200k", 200_000), ("sheet-1m", 1_000_000)] {
            let (points, uv) = data::sheet(count);
            data::write_ply(&bench.folder.join(name).with_extension("ply"), &points)?;
            data::write_uv(&bench.folder.join(name).with_extension("uv"), &uv)?;
        }
        data::write_ply(&bench.folder.join("head.ply"), &data::head(134_345))?;
        Ok(bench)
    }

    /// The least time of one stage, or else of the whole process, and the summary of the last run.
    pub fn resurf(&self, arguments: &str, stage: Option<&str>, has_simd: bool) -> Fallible<(f64, Value)> {
        let mut command = Command::new(&self.program);
        command.args(arguments.split(' ')).arg("--json").envs((!has_simd).then_some(("RESURF_NO_SIMD", "1")));
        let mut best = (f64::INFINITY, Value::Null);
        for _ in 0..RUNS {
            let start = Instant::now();
            let summary = self.json_from(&mut command)?;
            let wall = start.elapsed().as_secs_f64();
            best = (stage.map_or(Ok(wall), |stage| number(&summary["seconds"][stage]))?.min(best.0), summary);
        }
        Ok(best)
    }

    /// The seconds of a job in `peers.py`.
    pub fn peer(&self, arguments: &str) -> Fallible<f64> {
        number(&self.json_from(self.python().args(arguments.split(' ')))?["seconds"])
    }

    pub fn peak_bytes(&self, arguments: &str) -> Fallible<f64> {
        number(&self.json_from(self.python().arg("memory").arg(&self.program).args(arguments.split(' ')))?["bytes"])
    }

    fn python(&self) -> Command {
        let mut command = Command::new(self.folder.join("venv/bin/python"));
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/peers.py"));
        command
    }

    fn json_from(&self, command: &mut Command) -> Fallible<Value> {
        let output = command.current_dir(&self.folder).output()?;
        if !matches!(output.status.code(), Some(0 | TOLERANCE_MISSED)) {
            return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        Ok(serde_json::from_str(String::from_utf8(output.stdout)?.lines().last().unwrap_or_default())?)
    }
}

pub fn number(value: &Value) -> Fallible<f64> {
    Ok(value.as_f64().ok_or("a figure is missing from the output")?)
}
