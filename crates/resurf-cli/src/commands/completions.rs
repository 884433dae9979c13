use std::io::Write;

use clap::{Args, Command};
use clap_complete::Shell;

use crate::session::Failure;

#[derive(Args)]
pub struct Completions {
    /// The shell to write them for
    shell: Shell,
}

impl Completions {
    pub fn run(&self, mut program: Command) -> Result<(), Failure> {
        // The generator panics if it cannot write.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "resurf", &mut script);
        Ok(std::io::stdout().write_all(&script)?)
    }
}
