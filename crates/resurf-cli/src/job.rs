//! The arguments and steps of a command that turns a scan into a model.

use std::path::PathBuf;

use clap::Args;
use resurf::nalgebra::Isometry3;
use resurf::scan_io::{Export, Scan};
use resurf::spline_brep::Unit;
use resurf::{Destination, Input, Length, Outcome, OutputFormat, Point3, Tolerance};

use crate::deviation_map::{Counted, LONGEST_EDGE, Measured};
use crate::output::Output;
use crate::report::{Report, ReportArgument};
use crate::session::{Failure, Session, about};
use crate::summary::Summary;
use crate::{signals, units};

#[derive(Args)]
pub struct ToleranceArguments {
    /// In the scan's units, or as a percentage of the object's diagonal [default: 0.1%]
    #[arg(long, short, value_name = "DISTANCE")]
    tolerance: Option<Length>,
    /// The share of points that may lie outside the tolerance
    #[arg(long, default_value = "0.5%", value_name = "SHARE", value_parser = share)]
    outliers: f64,
}

impl ToleranceArguments {
    pub fn given(&self) -> Option<Length> {
        self.tolerance
    }

    pub fn get(&self) -> Tolerance {
        let mut tolerance = self.tolerance.map(Tolerance::new).unwrap_or_default();
        tolerance.outliers = self.outliers;
        tolerance
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, scale) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.trim().parse::<f64>().ok().map(|value| value / scale);
    share.filter(|share| (0.0..1.0).contains(share)).ok_or("expected a share below 100%, such as 0.5% or 0.005")
}

#[derive(Args)]
pub struct Job {
    /// PLY, OBJ, STL, OFF, GLB, glTF, 3MF, VTK, VTP, PCD, PTX, LAS, LAZ, E57 or a text table, perhaps inside gzip;
    /// - for standard input
    pub scan: PathBuf,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub tolerance: ToleranceArguments,
    /// The scan's unit, which labels the output and rescales nothing: um, mm, cm, m, in or ft
    /// [default: the file's own; without one, m for LAS and PTX, else mm]
    #[arg(long)]
    unit: Option<Unit>,
    /// Move the model to the origin, and report the shift
    #[arg(long, alias = "recenter")]
    pub recentre: bool,
    /// Colour a .ply or .obj mesh by deviation, and give a .ply the scalar `quality`
    #[arg(long, alias = "color-deviation")]
    pub colour_deviation: bool,
    #[command(flatten)]
    pub report: ReportArgument,
}

impl Job {
    /// Checks the output paths before any work is done.
    pub fn outputs(&self) -> Result<(Destination, Option<Report>), Failure> {
        let destination = self.output.destination(&self.scan)?;
        if self.colour_deviation && !matches!(destination.format(), OutputFormat::Ply | OutputFormat::Obj) {
            return Err(about(self.output.path())("deviation colours can be written to .ply or .obj"));
        }
        Ok((destination, self.report.create(&self.scan)?))
    }

    pub fn unit(&self, scan: &Scan) -> Unit {
        self.unit.unwrap_or(units::usual_unit(scan))
    }

    /// Reads the scan, and warns if its unit is in doubt.
    pub fn read(&self, session: &Session) -> Result<(Scan, Summary), Failure> {
        let (scan, mut summary) = session.read(&self.scan)?;
        if let Some(doubt) = self.unit.is_none().then(|| units::doubt(&scan)).flatten() {
            session.warn(doubt, &mut summary);
        }
        Ok((scan, summary))
    }

    /// Reads the scan, runs `surface` on it, and writes the model.
    pub fn run(
        &self,
        session: &Session,
        surface: impl FnOnce(Input) -> Result<Outcome, resurf::Error>,
    ) -> Result<Summary, Failure> {
        self.run_into(self.outputs()?, session, surface)
    }

    /// As [`Self::run`], with the outputs already open.
    pub fn run_into(
        &self,
        (destination, report): (Destination, Option<Report>),
        session: &Session,
        surface: impl FnOnce(Input) -> Result<Outcome, resurf::Error>,
    ) -> Result<Summary, Failure> {
        let (mut scan, mut summary) = self.read(session)?;
        let mut outcome = surface((&scan).into()).map_err(about(&self.scan))?;
        let name = self.output.model_name(&self.scan).unwrap_or_else(|| outcome.model.name().into());
        outcome.model = outcome.model.with_name(name).with_unit(self.unit(&scan));
        let shift = self.recentre.then(|| outcome.recentre()).transpose().map_err(about(&self.scan))?;
        session.describe(&outcome, &mut summary);
        if let Some(shift) = shift {
            summary.line("recentred", format_args!("moved by ({}, {}, {})", shift.x, shift.y, shift.z));
            summary.field("shift", shift.as_slice());
        }
        if matches!(destination.format(), OutputFormat::Step | OutputFormat::Iges)
            && let Some(warning) = units::far_from_origin(&outcome.model, self.recentre)
        {
            session.warn(warning, &mut summary);
        }
        // The colours and the report show the scan on the model.
        let alignment = outcome.design.as_ref().and_then(|design| design.alignment);
        if let Some(motion) = alignment.or(shift.map(Isometry3::from)) {
            scan.points.iter_mut().chain([&mut outcome.worst_point]).for_each(|point| *point = motion * *point);
        }
        session.write(self.output.path(), &mut summary, || {
            if !self.colour_deviation {
                return destination.write(&outcome);
            }
            let mesh = outcome.tessellate(LONGEST_EDGE * outcome.model.diagonal())?;
            let export = Export::new(&mesh.points).normals(&mesh.normals).triangles(&mesh.triangles);
            let counted = Counted::of_outcome((&scan).into(), &outcome);
            write_coloured(destination, export, &mesh.points, counted.measured())
        })?;
        if let Some(report) = report {
            signals::deferred(|| report.write_outcome(session, (&scan).into(), &outcome, &mut summary))?;
        }
        Ok(summary)
    }
}

/// MeshLab takes a scalar only by the name `quality`. CloudCompare lists it as a scalar field.
pub fn write_coloured(
    destination: Destination,
    mesh: Export,
    vertices: &[Point3<f64>],
    measured: Measured,
) -> Result<(), resurf::Error> {
    let found = measured.at_vertices(vertices).into_iter();
    let (colours, distances): (Vec<_>, Vec<_>) = found.map(|at| (measured.colour(at), at.distance)).unzip();
    destination.write_mesh(&mesh.colours(&colours).float_property("quality", &distances))
}
