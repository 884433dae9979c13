//! The arguments and steps of a command that turns a scan into a model.

use std::path::PathBuf;

use clap::Args;
use resurf::scan_io::{Export, Format, Scan};
use resurf::spline_brep::Unit;
use resurf::{Destination, Input, Length, Outcome, OutputFormat, Point3, Tolerance};

use crate::deviation_map::{Counted, LONGEST_EDGE, Measured};
use crate::report::{Report, ReportArgument};
use crate::session::{Failure, Session, about, destination};
use crate::summary::Summary;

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
    /// PLY, OBJ, STL, OFF, PCD, XYZ, ASC, CSV, TXT, PTS, LAS, LAZ or E57
    pub scan: PathBuf,
    /// The file to write; its extension picks the format
    #[arg(long, short, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub tolerance: ToleranceArguments,
    /// The scan's unit, which labels the output and rescales nothing: um, mm, cm, m, in or ft
    /// [default: m for LAS and E57, else mm]
    #[arg(long)]
    unit: Option<Unit>,
    /// Colour a .ply or .obj mesh by deviation, and give a .ply the scalar `quality`
    #[arg(long, alias = "color-deviation")]
    pub colour_deviation: bool,
    #[command(flatten)]
    pub report: ReportArgument,
}

impl Job {
    /// Checks the output paths before any work is done.
    pub fn outputs(&self) -> Result<(Destination, Option<Report>), Failure> {
        let destination = destination(&self.output, &self.scan)?;
        if self.colour_deviation && !matches!(destination.format(), OutputFormat::Ply | OutputFormat::Obj) {
            return Err(about(&self.output)("deviation colours can be written to .ply or .obj"));
        }
        Ok((destination, self.report.create(&self.scan)?))
    }

    pub fn unit(&self, scan: &Scan) -> Unit {
        self.unit.unwrap_or(usual_unit(scan))
    }

    /// Reads the scan, runs `surface` on it, and writes the model.
    pub fn run(
        &self,
        session: &Session,
        surface: impl FnOnce(Input) -> Result<Outcome, resurf::Error>,
    ) -> Result<Summary, Failure> {
        let (destination, report) = self.outputs()?;
        let (mut scan, mut summary) = session.read(&self.scan)?;
        let mut outcome = surface((&scan).into()).map_err(about(&self.scan))?;
        let name = self.output.file_stem().unwrap_or_default().to_string_lossy();
        outcome.model = outcome.model.with_name(name).with_unit(self.unit(&scan));
        session.describe(&outcome, &mut summary);
        // The colours and the report show the scan on the model.
        if let Some(motion) = outcome.design.as_ref().and_then(|design| design.alignment) {
            scan.points.iter_mut().chain([&mut outcome.worst_point]).for_each(|point| *point = motion * *point);
        }
        session.write(&self.output, &mut summary, || {
            if !self.colour_deviation {
                return destination.write(&outcome);
            }
            let mesh = outcome.tessellate(LONGEST_EDGE * outcome.model.diagonal())?;
            let export = Export::new(&mesh.points).normals(&mesh.normals).triangles(&mesh.triangles);
            let counted = Counted::of_outcome((&scan).into(), &outcome);
            write_coloured(destination, export, &mesh.points, counted.measured())
        })?;
        report.map_or(Ok(()), |report| report.write_outcome(session, (&scan).into(), &outcome, &mut summary))?;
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

/// The unit that a scan's format is normally in.
pub fn usual_unit(scan: &Scan) -> Unit {
    if matches!(scan.format, Format::Las | Format::E57) { Unit::Metre } else { Unit::Millimetre }
}
