//! Runs `resurf` and the Python peers in a folder of generated scans.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::timing::{JOB_RUNS, Timing};
use crate::{Fallible, data};

pub const WHOLE_FIT: &str = "fit sheet-200k.ply -o out.step --net 40x40";
pub const LINEAR_FIT: &str = "fit sheet-1m.ply -o out.step --net 40x40 --uv sheet-1m.uv --corrections 0";
pub const NORMALS: &str = "normals sheet-200k.ply -o out.ply --neighbours 25";
pub const IMPLICIT: &str = "implicit head.ply -o head-mesh.ply --tolerance 0.03%";

const TOLERANCE_MISSED: i32 = 3;

pub struct Bench {
    pub folder: PathBuf,
    program: PathBuf,
}

/// The runs of a job, and what the last one printed.
pub struct Runs {
    pub timing: Timing,
    pub said: Value,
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

    /// Times the whole process.
    pub fn resurf(&self, arguments: &str) -> Fallible<Runs> {
        self.resurf_with(arguments, None, true)
    }

    /// Times one stage, or else the whole process.
    pub fn resurf_with(&self, arguments: &str, stage: Option<&str>, has_simd: bool) -> Fallible<Runs> {
        let mut command = Command::new(&self.program);
        command.args(arguments.split(' ')).arg("--json").envs((!has_simd).then_some(("RESURF_NO_SIMD", "1")));
        let mut seconds = Vec::new();
        let mut said = Value::Null;
        for _ in 0..JOB_RUNS {
            let start = Instant::now();
            said = self.json_from(&mut command)?;
            let wall = start.elapsed().as_secs_f64();
            seconds.push(stage.map_or(Ok(wall), |stage| number(&said["seconds"][stage]))?);
        }
        Ok(Runs { timing: Timing::new(seconds), said })
    }

    /// Times a job of `peers.py`.
    pub fn peer(&self, job: &str, runs: usize, arguments: &str) -> Fallible<Runs> {
        let said = self.json_from(self.python(job, runs).args(arguments.split(' ')))?;
        Ok(Runs { timing: Timing::new(numbers(&said["seconds"])?), said })
    }

    pub fn peak_bytes(&self, arguments: &str) -> Fallible<f64> {
        number(&self.json_from(self.python("memory", 1).arg(&self.program).args(arguments.split(' ')))?["bytes"])
    }

    fn python(&self, job: &str, runs: usize) -> Command {
        let mut command = Command::new(self.folder.join("venv/bin/python"));
        command.args([concat!(env!("CARGO_MANIFEST_DIR"), "/peers.py"), job, &runs.to_string()]);
        command
    }

    fn json_from(&self, command: &mut Command) -> Fallible<Value> {
        let output = command.current_dir(&self.folder).output()?;
        if !matches!(output.status.code(), Some(0 | TOLERANCE_MISSED)) {
            return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        // Open CASCADE prints too, at times after the figures.
        let printed = String::from_utf8(output.stdout)?;
        Ok(serde_json::from_str(printed.lines().rfind(|line| line.starts_with('{')).unwrap_or_default())?)
    }
}

impl Runs {
    /// The root mean square deviation that `resurf` reported.
    pub fn rms(&self) -> Fallible<f64> {
        number(&self.said["deviation"]["rms"])
    }

    /// The faces of the model, and whether it misses its tolerance.
    pub fn model(&self) -> String {
        let faces = &self.said["faces"];
        let miss = if self.said["tolerance_met"] == true { "" } else { ", outside the tolerance" };
        format!("{faces} face{}{miss}", if faces == 1 { "" } else { "s" })
    }
}

fn number(value: &Value) -> Fallible<f64> {
    Ok(value.as_f64().ok_or("a figure is missing from the output")?)
}

pub fn numbers(list: &Value) -> Fallible<Vec<f64>> {
    list.as_array().ok_or("a list is missing from the output")?.iter().map(number).collect()
}
