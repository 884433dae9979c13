use clap::Args;
use resurf::PartOptions;

use crate::job::Job;
use crate::session::{Failure, Session};
use crate::summary::Summary;

#[derive(Args)]
pub struct Part {
    #[command(flatten)]
    job: Job,
}

impl Part {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let mut options = PartOptions::default();
        options.tolerance = self.job.tolerance.get();
        self.job.run(session, |scan| resurf::part(scan, &options, Some(&session.progress)))
    }
}
