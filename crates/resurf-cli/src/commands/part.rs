use clap::Args;
use resurf::PartOptions;

use crate::job::Job;
use crate::session::{Failure, Session};
use crate::summary::Summary;

#[derive(Args)]
pub struct Part {
    #[command(flatten)]
    job: Job,
    /// Close what the scanner did not see, by extending the faces round it
    #[arg(long)]
    fill_holes: bool,
    /// Move the model onto its main axes, and report the motion
    #[arg(long)]
    align: bool,
}

impl Part {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let mut options = PartOptions::default();
        options.tolerance = self.job.tolerance.get();
        options.fill_holes = self.fill_holes;
        options.align = self.align;
        self.job.run(session, |scan| resurf::part(scan, &options, Some(&session.progress)))
    }
}
