//! The program as a user runs it, on files made here.

mod auto;
mod convert;
mod failures;
mod jobs;
mod part;
#[cfg(unix)]
mod process;
mod reports;
mod units;

use std::process::{Command, Output};

use resurf::Point3;
use serde_json::Value;

struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder with `scan.xyz`, a half shoe last.
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write_points("scan.xyz", &resurf::samples::half_shoe_last(3000));
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    fn write_points(&self, name: &str, points: &[Point3<f64>]) {
        self.write(name, points.iter().map(|p| format!("{} {} {}\n", p.x, p.y, p.z)).collect::<String>());
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn run(&self, arguments: &str) -> Output {
        Command::new(env!("CARGO_BIN_EXE_resurf"))
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .output()
            .unwrap()
    }

    /// The JSON summary of a run that must end with this exit code.
    fn summary(&self, arguments: &str, code: i32) -> Value {
        let output = self.run(&format!("{arguments} --json"));
        assert_eq!(output.status.code(), Some(code), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// What a run that must end with this exit code says on standard error.
    fn complaint(&self, arguments: &str, code: i32) -> String {
        let output = self.run(arguments);
        let text = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(output.status.code(), Some(code), "{text}");
        text
    }
}
