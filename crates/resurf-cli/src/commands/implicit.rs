use clap::Args;
use resurf::scan_io::Export;
use resurf::{ImplicitOptions, ImplicitOutcome, Length, OutputFormat};

use crate::deviation_map::Counted;
use crate::job::{Job, write_coloured};
use crate::report::Drawing;
use crate::session::{Failure, Session, about};
use crate::signals;
use crate::summary::{Summary, percent_below, rounded};

#[derive(Args)]
#[command(mut_arg("recentre", |flag| flag.hide(true)))]
pub struct Implicit {
    #[command(flatten)]
    job: Job,
    /// The size of the spline's cells, in the scan's units or as a percentage [default: what the tolerance needs]
    #[arg(long, value_name = "SIZE")]
    cell: Option<Length>,
    /// The spline's degree
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(2..=7))]
    degree: u8,
    /// The weight that flattens the surface [default: 0.001]
    #[arg(long, value_name = "WEIGHT")]
    tension: Option<f64>,
    /// The weight of the normals against the points [default: 0.01]
    #[arg(long, value_name = "WEIGHT")]
    normal_weight: Option<f64>,
    /// Rounds in which the fit reweights the points and updates their normals
    #[arg(long, default_value_t = 0, value_name = "N")]
    adaptations: u8,
    /// Align the cells with the scan's axes of inertia
    #[arg(long)]
    inertia_axes: bool,
}

impl Implicit {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let (destination, report) = self.job.outputs()?;
        let output = self.job.output.path();
        if matches!(destination.format(), OutputFormat::Step | OutputFormat::Iges) {
            let advice = "an implicit surface can be written as a mesh or to .json; for CAD, use `resurf auto`";
            return Err(about(output)(advice));
        }
        if self.job.recentre {
            return Err("an implicit surface stays where its scan is; --recentre moves a CAD model".into());
        }
        let (scan, mut summary) = self.job.read(session)?;
        let unit = self.job.unit(&scan);
        let outcome = resurf::implicit(&scan, &self.options(), Some(&session.progress));
        let outcome = outcome.map_err(about(&self.job.scan))?;
        describe(session, &outcome, &mut summary);
        let mesh = &outcome.mesh;
        let counted = Counted::new((&scan).into(), &outcome.deviation, &outcome.excluded, outcome.tolerance);
        let measured = counted.measured();
        let export = Export::new(mesh.points()).triangles(mesh.triangles()).metres_per_unit(unit.metres());
        session.write(output, &mut summary, || match destination.format() {
            OutputFormat::Json => destination.write_with(|file| outcome.spline.write_json(file)),
            _ if self.job.colour_deviation => write_coloured(destination, export, mesh.points(), measured),
            _ => destination.write_mesh(&export),
        })?;
        if let Some(report) = report {
            signals::deferred(|| report.write(session, &drawing(&outcome), measured, unit, &mut summary))?;
        }
        Ok(summary)
    }

    fn options(&self) -> ImplicitOptions {
        let mut options = ImplicitOptions::default();
        options.tolerance = self.job.tolerance.get();
        options.cell = self.cell;
        let spline = &mut options.spline;
        spline.degree = self.degree.into();
        spline.adaptations = self.adaptations.into();
        spline.tension = self.tension.unwrap_or(spline.tension);
        spline.normal_weight = self.normal_weight.unwrap_or(spline.normal_weight);
        spline.inertia_axes = self.inertia_axes;
        options
    }
}

pub(super) fn drawing(ImplicitOutcome { mesh, .. }: &ImplicitOutcome) -> Drawing {
    Drawing::of_mesh(mesh.points(), &mesh.vertex_normals(), mesh.triangles())
}

pub(super) fn describe(session: &Session, outcome: &ImplicitOutcome, summary: &mut Summary) {
    outcome.warnings.iter().for_each(|warning| session.warn(warning, summary));
    let ImplicitOutcome { spline, mesh, seconds, .. } = outcome;
    let coefficients = spline.coefficient_count();
    let cell = spline.cell_size();
    let triangles = mesh.triangles().len();
    let pieces = mesh.components();
    let genus: usize = pieces.iter().map(|piece| piece.genus).sum();
    let bodies = if pieces.len() == 1 { "1 closed piece".into() } else { format!("{} closed pieces", pieces.len()) };
    summary.line("spline", format_args!("{coefficients} coefficients, on cells of {}", rounded(cell)));
    summary.line("mesh", format_args!("{triangles} triangles, {bodies}, genus {genus}"));
    summary.field("method", "algebraic-spline");
    summary.field("control_points", coefficients);
    summary.field("cell", cell);
    summary.field("faces", triangles);
    summary.field("pieces", pieces.len());
    summary.field("genus", genus);
    summary.time("parameterize", seconds.parameterize);
    summary.time("fit", seconds.fit);
    summary.time("measure", seconds.measure);
    summary.add_excluded(&outcome.warnings);
    summary.add_deviation(&outcome.deviation, outcome.tolerance, outcome.tolerance_reached, outcome.worst_point);
    let percent = percent_below(outcome.certified);
    summary.line("certified", format_args!("{percent}% of the points are proved to be within it of the spline"));
    summary.field("certified", outcome.certified);
}
