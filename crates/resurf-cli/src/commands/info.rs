use std::path::PathBuf;

use clap::Args;

use crate::session::{Failure, Session};
use crate::summary::Summary;
use crate::units;

#[derive(Args)]
pub struct Info {
    /// The scan to describe, or - for standard input
    scan: PathBuf,
}

impl Info {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let (scan, mut summary) = session.read(&self.scan)?;
        summary.line("format", scan.format);
        if let Some(unit) = resurf::Input::from(&scan).unit {
            summary.line("unit", unit);
            summary.field("unit", unit.to_string());
        }
        units::doubt(&scan).into_iter().for_each(|doubt| session.warn(doubt, &mut summary));
        summary.line("box", format!("{} to {}", summary.json()["bbox_min"], summary.json()["bbox_max"]));
        summary.line("normals", if scan.normals.is_some() { "yes" } else { "no" });
        summary.field("format", scan.format.to_string());
        summary.field("normals", scan.normals.is_some());
        match resurf::diagnose(&scan, Some(&session.progress)) {
            Ok(diagnosis) => summary.add_diagnosis(&diagnosis),
            Err(error @ resurf::Error::Cancelled) => return Err(error.into()),
            Err(error) => {
                summary.line("shape", error);
                summary.field("diagnosis", ());
            }
        }
        Ok(summary)
    }
}
