use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use resurf::OutputFormat;
use resurf::pointcloud::{self, NormalOptions};
use resurf::scan_io::Export;

use crate::output::Output;
use crate::session::{Failure, Session, about};
use crate::summary::Summary;

#[derive(Args)]
#[command(mut_arg("output", |flag| flag.help("The PLY or OBJ file to write, or - for standard output")))]
pub struct Normals {
    /// The scan, or - for standard input
    scan: PathBuf,
    #[command(flatten)]
    output: Output,
    /// The number of neighbours [default: chosen from the sampling and the noise]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(2..=1024))]
    neighbours: Option<u16>,
    /// Refine each plane by a paraboloid, which suits clean scans of curved surfaces
    #[arg(long)]
    paraboloid: bool,
}

impl Normals {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let destination = self.output.destination(&self.scan)?;
        if !matches!(destination.format(), OutputFormat::Ply | OutputFormat::Obj) {
            return Err(about(self.output.path())("normals can be written to .ply or .obj"));
        }
        let (scan, mut summary) = session.read(&self.scan)?;
        session.stage("normals")?;
        let mut options = NormalOptions::default();
        let start = Instant::now();
        options.neighbours = self.neighbours.map(usize::from);
        options.paraboloid = self.paraboloid;
        let normals = pointcloud::normals(&scan.points, &options).map_err(about(&self.scan))?;
        summary.time("normals", start.elapsed().as_secs_f64());
        let export = Export::new(&scan.points).normals(&normals).triangles(&scan.triangles);
        session.write(self.output.path(), &mut summary, || destination.write_mesh(&export))?;
        Ok(summary)
    }
}
