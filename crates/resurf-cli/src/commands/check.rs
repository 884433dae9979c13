use std::path::PathBuf;

use clap::Args;
use resurf::spline_brep::Model;

use crate::job::ToleranceArguments;
use crate::report::ReportArgument;
use crate::session::{Failure, Session, about};
use crate::summary::Summary;

#[derive(Args)]
pub struct Check {
    /// The scan
    scan: PathBuf,
    /// A model that resurf wrote as .json
    model: PathBuf,
    #[command(flatten)]
    tolerance: ToleranceArguments,
    #[command(flatten)]
    report: ReportArgument,
}

impl Check {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let report = self.report.create(&self.scan)?;
        let json = std::fs::read(&self.model).map_err(about(&self.model))?;
        let model = Model::from_json(&json).map_err(about(&self.model))?;
        let (scan, mut summary) = session.read(&self.scan)?;
        session.stage("measure")?;
        let outcome = resurf::check(&scan, model, &self.tolerance.get()).map_err(about(&self.scan))?;
        session.describe(&outcome, &mut summary);
        report.map_or(Ok(()), |report| report.write_outcome(session, (&scan).into(), &outcome, &mut summary))?;
        Ok(summary)
    }
}
