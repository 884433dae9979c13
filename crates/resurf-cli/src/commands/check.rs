use std::path::PathBuf;

use clap::Args;
use resurf::algebraic_spline::Spline;
use resurf::spline_brep::Model;

use super::implicit;
use crate::deviation_map::Counted;
use crate::job::ToleranceArguments;
use crate::report::{Report, ReportArgument};
use crate::session::{Failure, Session, about};
use crate::signals;
use crate::summary::Summary;
use crate::units::usual_unit;

#[derive(Args)]
pub struct Check {
    /// The scan, or - for standard input
    scan: PathBuf,
    /// A model or implicit spline that resurf wrote as .json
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
        let model = match Model::from_json(&json) {
            Err(_) if json.windows(Spline::FORMAT.len()).any(|text| text == Spline::FORMAT.as_bytes()) => {
                return self.run_implicit(session, &json, report);
            }
            model => model.map_err(about(&self.model))?,
        };
        let (scan, mut summary) = session.read(&self.scan)?;
        session.stage("measure")?;
        let outcome = resurf::check(&scan, model, &self.tolerance.get()).map_err(about(&self.scan))?;
        session.describe(&outcome, &mut summary);
        if let Some(report) = report {
            signals::deferred(|| report.write_outcome(session, (&scan).into(), &outcome, &mut summary))?;
        }
        Ok(summary)
    }

    fn run_implicit(&self, session: &Session, json: &[u8], report: Option<Report>) -> Result<Summary, Failure> {
        let spline = Spline::from_json(json).map_err(about(&self.model))?;
        let (scan, mut summary) = session.read(&self.scan)?;
        let outcome = resurf::check_implicit(&scan, spline, &self.tolerance.get(), Some(&session.progress));
        let outcome = outcome.map_err(about(&self.scan))?;
        implicit::describe(session, &outcome, &mut summary);
        if let Some(report) = report {
            let counted = Counted::new((&scan).into(), &outcome.deviation, &outcome.excluded, outcome.tolerance);
            let drawing = implicit::drawing(&outcome);
            signals::deferred(|| report.write(session, &drawing, counted.measured(), usual_unit(&scan), &mut summary))?;
        }
        Ok(summary)
    }
}
