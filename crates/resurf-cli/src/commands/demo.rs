use std::path::PathBuf;

use clap::Args;
use resurf::scan_io::Export;
use resurf::{ConvertOptions, Destination, Input, Length, samples};

use crate::report::Report;
use crate::session::{Failure, Session, about};
use crate::signals;
use crate::summary::Summary;

const LAST: &str = "shoe-last";
/// In millimetres: just above the scan's noise.
const LAST_TOLERANCE: f64 = 0.1;
/// Enough to show the shape, and quick to fit.
const LAST_POINTS: usize = 20_000;

#[derive(Args)]
pub struct Demo {
    /// The folder for the generated scans and their models
    #[arg(long, short, value_name = "DIR", default_value = "resurf-demo")]
    output: PathBuf,
    /// Where the shoe last's report goes [default: beside its model]
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

impl Demo {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        std::fs::create_dir_all(&self.output).map_err(about(&self.output))?;
        let mut options = ConvertOptions::default();
        options.tolerance = Some(Length::Absolute(LAST_TOLERANCE));
        let last = samples::half_shoe_last(LAST_POINTS);
        let mut summary = self.surface(session, LAST, (&last).into(), &options)?;
        let (mesh, _) = samples::double_torus();
        let solid = Input::mesh(mesh.points(), mesh.triangles());
        summary.append("solid", self.surface(session, "double-torus", solid, &ConvertOptions::default())?);
        let mesh = samples::bracket();
        let part = Input::mesh(mesh.points(), mesh.triangles());
        summary.append("bracket", self.surface(session, "bracket", part, &ConvertOptions::default())?);
        Ok(summary)
    }

    /// Saves a scan, converts it, and saves the model.
    fn surface(
        &self,
        session: &Session,
        name: &str,
        scan: Input,
        options: &ConvertOptions,
    ) -> Result<Summary, Failure> {
        let [scan_path, model_path] = ["ply", "step"].map(|extension| self.output.join(name).with_extension(extension));
        let scan_file = Destination::create(&scan_path)?;
        let model_file = Destination::create(&model_path)?;
        let report_path = self.report.as_ref().filter(|_| name == LAST).cloned();
        let report = Report::create(&report_path.unwrap_or_else(|| scan_path.with_extension("html")), &scan_path)?;
        let mut summary = Summary::of_scan(&scan);
        session.write(&scan_path, &mut summary, || {
            scan_file.write_mesh(&Export::new(scan.points).triangles(scan.triangles))
        })?;
        let mut outcome = resurf::convert(scan, options, Some(&session.progress))?;
        outcome.model = outcome.model.with_name(name);
        session.describe(&outcome, &mut summary);
        session.write(&model_path, &mut summary, || model_file.write(&outcome))?;
        signals::deferred(|| report.write_outcome(session, scan, &outcome, &mut summary))?;
        Ok(summary)
    }
}
