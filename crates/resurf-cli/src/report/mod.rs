//! One HTML page that shows a model against its scan, and needs nothing else.

mod drawing;
mod faces;
mod histogram;
mod isolines;
mod markup;
mod page;
mod scene;
mod spots;

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use resurf::spline_brep::{OutputFile, Unit};
use resurf::{Input, Outcome};

use crate::deviation_map::{Counted, Measured};
use crate::session::{Failure, Session, about, check_differs};
use crate::summary::Summary;
pub use drawing::Drawing;
use faces::Faces;

#[derive(Args)]
pub struct ReportArgument {
    /// Also write a page that shows the model and its deviation, and works offline
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
}

impl ReportArgument {
    /// Checks the path before any work is done.
    pub fn create(&self, scan: &Path) -> Result<Option<Report>, Failure> {
        self.report.as_ref().map(|path| Report::create(path, scan)).transpose()
    }
}

pub struct Report {
    file: OutputFile,
    title: String,
}

impl Report {
    pub fn create(path: &Path, scan: &Path) -> Result<Self, Failure> {
        if !matches!(path.extension().unwrap_or_default().to_ascii_lowercase().to_str(), Some("html" | "htm")) {
            return Err(resurf::Error::Extension { path: path.into(), allowed: ".html" }.into());
        }
        check_differs(path, scan)?;
        let file = OutputFile::create(path).map_err(|source| resurf::Error::Write { path: path.into(), source })?;
        Ok(Self { file, title: scan.file_name().unwrap_or_default().to_string_lossy().into_owned() })
    }

    pub fn write_outcome(
        self,
        session: &Session,
        scan: Input,
        outcome: &Outcome,
        summary: &mut Summary,
    ) -> Result<(), Failure> {
        let drawing = Drawing::of_model(&outcome.model).map_err(about(self.file.path()))?;
        let counted = Counted::of_outcome(scan, outcome);
        let faces = outcome.design.as_ref().map(|design| Faces { design, model: &outcome.model });
        self.write_page(session, &drawing, faces, counted.measured(), outcome.model.unit(), summary)
    }

    pub fn write(
        self,
        session: &Session,
        drawing: &Drawing,
        measured: Measured,
        unit: Unit,
        summary: &mut Summary,
    ) -> Result<(), Failure> {
        self.write_page(session, drawing, None, measured, unit, summary)
    }

    fn write_page(
        mut self,
        session: &Session,
        drawing: &Drawing,
        faces: Option<Faces>,
        measured: Measured,
        unit: Unit,
        summary: &mut Summary,
    ) -> Result<(), Failure> {
        session.stage("report")?;
        let path = self.file.path().to_owned();
        let spots = spots::worst(measured).map_err(about(&path))?;
        let scene = scene::Scene::new(drawing, measured, &spots, faces).map_err(about(&path))?;
        let html =
            page::Page { title: &self.title, summary, measured, unit, spots: &spots, scene: &scene, faces }.to_string();
        let written = self.file.write_all(html.as_bytes()).and_then(|()| self.file.commit());
        written.map_err(|source| resurf::Error::Write { path: path.clone(), source })?;
        summary.line("report", path.display());
        Ok(())
    }
}
