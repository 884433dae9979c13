use std::num::NonZero;

use clap::Args;
use resurf::ConvertOptions;

use crate::job::Job;
use crate::session::{Failure, Session};
use crate::summary::Summary;

#[derive(Args)]
#[command(mut_arg("tolerance", |flag| flag.help(TOLERANCE_HELP)))]
pub struct Convert {
    #[command(flatten)]
    job: Job,
    /// Close holes, and a side that was not seen
    #[arg(long)]
    fill_holes: bool,
    /// Aim at this many free-form faces, and make no more
    #[arg(long, value_name = "N")]
    max_faces: Option<NonZero<usize>>,
}

const TOLERANCE_HELP: &str =
    "In the scan's units, or as a percentage of the object's diagonal [default: 0.1%, or more if the noise needs it]";

impl Convert {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let mut options = ConvertOptions::default();
        options.tolerance = self.job.tolerance.given();
        options.outliers = self.job.tolerance.get().outliers;
        options.fill_holes = self.fill_holes;
        options.max_faces = self.max_faces.map(NonZero::get);
        self.job.run(session, |scan| resurf::convert(scan, &options, Some(&session.progress)))
    }
}
