use std::time::Instant;

use clap::{Args, ValueEnum};
use resurf::scan_io::Export;
use resurf::{Cut, Input, Length, OutputFormat, SegmentOptions};

use crate::job::Job;
use crate::session::{Failure, Session, about};
use crate::signals;
use crate::summary::Summary;

const EDGE_COLOUR: [u8; 3] = [30, 30, 30];
/// In radians.
const GOLDEN_ANGLE: f64 = 2.4;
/// Channels stay light, so that the dark edges stand out.
const MEAN_CHANNEL: f64 = 160.0;
const CHANNEL_SWING: f64 = 90.0;

#[derive(Args)]
pub struct Segment {
    #[command(flatten)]
    job: Job,
    /// Where the scan is cut
    #[arg(long, value_enum, default_value_t = By::Auto)]
    by: By,
    /// The least turn that counts as an edge [default: 30 by dihedral; by normals, from the noise and spacing]
    #[arg(long, value_name = "DEGREES")]
    edge_angle: Option<f64>,
    /// The smallest octree cell, in the scan's units or as a percentage [default: twice the spacing]
    #[arg(long, value_name = "SIZE")]
    cell: Option<Length>,
}

#[derive(Clone, Copy, ValueEnum)]
enum By {
    /// Normals for a cloud, dihedral for a mesh
    Auto,
    /// Where the points' normals vary
    Normals,
    /// Between triangles that meet at an angle
    Dihedral,
    /// At necks and limbs
    Spectrum,
}

impl Segment {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let (destination, report) = self.job.outputs()?;
        let progress = &session.progress;
        if destination.format() != OutputFormat::Ply || self.job.colour_deviation {
            let faces = |scan: Input| resurf::segment(scan, &self.options(&scan)?, Some(progress));
            return self.job.run_into((destination, report), session, faces);
        }
        if self.job.recentre {
            return Err("labelled points stay where their scan is; --recentre moves a CAD model".into());
        }
        let (scan, mut summary) = session.read(&self.job.scan)?;
        let input = Input::from(&scan);
        let start = Instant::now();
        let found = self.options(&input).and_then(|options| resurf::regions(input, &options, Some(progress)));
        let found = found.map_err(about(&self.job.scan))?;
        summary.time("parameterize", start.elapsed().as_secs_f64());
        found.warnings.iter().for_each(|warning| session.warn(warning, &mut summary));

        let labels = &found.segmentation.labels;
        let count = found.segmentation.regions.len();
        let on_edges = labels.iter().filter(|label| label.is_none()).count();
        summary.line("regions", format_args!("{count} ({}), with {on_edges} points on edges or apart", found.method));
        summary.field("method", found.method);
        summary.field("regions", count);
        let numbers: Vec<_> = labels.iter().map(|label| label.map_or(-1, |region| region as i32)).collect();
        let colours: Vec<_> = labels.iter().map(|label| label.map_or(EDGE_COLOUR, colour_of)).collect();
        let export =
            Export::new(&scan.points).triangles(&scan.triangles).colours(&colours).int_property("region", &numbers);
        session.write(self.job.output.path(), &mut summary, || destination.write_mesh(&export))?;
        if let Some(report) = report {
            // Labels have no deviation, so the page shows the faces that they lead to.
            let faces = self.options(&input).and_then(|options| resurf::segment(input, &options, Some(progress)));
            let mut outcome = faces.map_err(about(&self.job.scan))?;
            outcome.model = outcome.model.with_unit(self.job.unit(&scan));
            outcome.warnings.retain(|warning| !found.warnings.contains(warning));
            session.describe(&outcome, &mut summary);
            signals::deferred(|| report.write_outcome(session, input, &outcome, &mut summary))?;
        }
        Ok(summary)
    }

    fn options(&self, scan: &Input) -> Result<SegmentOptions, resurf::Error> {
        let mut options = SegmentOptions::default();
        options.tolerance = self.job.tolerance.get();
        options.cut = match self.by {
            By::Auto => Cut::Auto,
            By::Normals => Cut::Normals,
            By::Dihedral => Cut::Dihedral,
            By::Spectrum => Cut::Spectrum,
        };
        options.normals.angle = self.edge_angle.map(f64::to_radians);
        options.dihedral.angle = options.normals.angle.unwrap_or(options.dihedral.angle);
        options.normals.smallest_cell = self.cell.map(|cell| cell.resolve(scan.points)).transpose()?;
        Ok(options)
    }
}

/// Hues a golden angle apart, so that regions with near numbers differ most.
fn colour_of(region: u32) -> [u8; 3] {
    let hue = GOLDEN_ANGLE * f64::from(region);
    [0.0, 1.0, 2.0]
        .map(|third| (MEAN_CHANNEL + CHANNEL_SWING * (hue + third * std::f64::consts::TAU / 3.0).cos()) as u8)
}
