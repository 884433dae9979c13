use std::path::PathBuf;

use clap::Args;
use resurf::spline_brep::Model;

use crate::session::{Failure, Session, ToleranceArguments, about};
use crate::summary::Summary;

#[derive(Args)]
pub struct Check {
    /// The scan
    scan: PathBuf,
    /// A model that resurf wrote as .json
    model: PathBuf,
    #[command(flatten)]
    tolerance: ToleranceArguments,
}

impl Check {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let json = std::fs::read(&self.model).map_err(about(&self.model))?;
        let model = Model::from_json(&json).map_err(about(&self.model))?;
        let (scan, mut summary) = session.read(&self.scan)?;
        session.stage("measure")?;
        let outcome = resurf::check(&scan, model, &self.tolerance.get()).map_err(about(&self.scan))?;
        session.describe(&outcome, &mut summary);
        Ok(summary)
    }
}
