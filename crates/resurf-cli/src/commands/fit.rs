use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use resurf::bspline_core::{Curve, Spacing};
use resurf::dbs_param::Boundary;
use resurf::scan_io::Table;
use resurf::{FitOptions, Method, Point3, lsq_fit};

use crate::job::Job;
use crate::session::{Failure, Session, about};
use crate::summary::Summary;

#[derive(Args)]
pub struct Fit {
    #[command(flatten)]
    job: Job,
    /// How points get their (u, v)
    #[arg(long, value_enum, default_value_t = Param::Auto)]
    param: Param,
    /// Rows of x y z round the border: one loop, or four sides separated by blank lines
    #[arg(long, value_name = "FILE")]
    boundary: Option<PathBuf>,
    /// A row of u v for each point, in place of --param
    #[arg(long, value_name = "FILE", conflicts_with_all = ["param", "boundary"])]
    uv: Option<PathBuf>,
    /// A fixed control net, such as 32x32 [default: knots are added until the tolerance is met]
    #[arg(long, value_name = "NxM", value_parser = net)]
    net: Option<[usize; 2]>,
    /// Rounds of parameter correction on the last net [default: while they pay]
    #[arg(long, value_name = "N")]
    corrections: Option<u16>,
    /// Write the whole four-sided surface
    #[arg(long)]
    no_trim: bool,
    /// Keep the base surface's border where it is
    #[arg(long, requires = "boundary")]
    fixed_border: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Param {
    /// Try those that suit the scan, and take the best
    Auto,
    /// Dynamic base surface
    Dbs,
    /// Coons patch of the border
    Coons,
    /// Isomap
    Isomap,
    /// Grid of orthogonal geodesics
    Geodesic,
}

fn net(text: &str) -> Result<[usize; 2], &'static str> {
    let (u, v) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    match [u, v].map(|count| count.trim().parse()) {
        [Ok(u @ 4..), Ok(v @ 4..)] => Ok([u, v]),
        _ => Err("expected two counts of at least 4, such as 32x32"),
    }
}

impl Fit {
    pub fn run(&self, session: &Session) -> Result<Summary, Failure> {
        let mut options = FitOptions::default();
        options.tolerance = self.job.tolerance.get();
        options.method = match self.param {
            Param::Auto => Method::Auto,
            Param::Dbs => Method::Dbs,
            Param::Coons => Method::Coons,
            Param::Isomap => Method::Isomap,
            Param::Geodesic => Method::Geodesic,
        };
        let mut warnings = Vec::new();
        if let Some(path) = &self.boundary {
            options.boundary = Some(boundary(&session.rows_of(path, Table::polylines(path)?, &mut warnings), path)?);
        }
        if let Some(path) = &self.uv {
            options.uv = Some(session.rows_of(path, Table::uv(path)?, &mut warnings));
        }
        options.trim = !self.no_trim;
        options.least_squares.net = self.net;
        options.least_squares.corrections = self.corrections.map(usize::from);
        if self.fixed_border {
            options.least_squares.border = lsq_fit::Border::Fixed;
        }
        let mut summary = self.job.run(session, |scan| resurf::fit(scan, &options, Some(&session.progress)))?;
        warnings.iter().for_each(|warning| summary.add_warning(warning));
        Ok(summary)
    }
}

fn boundary(polylines: &[Vec<Point3<f64>>], path: &Path) -> Result<Boundary, Failure> {
    let through = |side: &Vec<_>| {
        let mut points = side.clone();
        points.dedup();
        Curve::interpolate(&points, points.len().saturating_sub(1).clamp(1, 3), Spacing::Centripetal)
            .map_err(about(path))
    };
    match polylines {
        [ring] => Boundary::from_loop(ring).map_err(about(path)),
        [a, b, c, d] => {
            Boundary::from_curves([through(a)?, through(b)?, through(c)?, through(d)?]).map_err(about(path))
        }
        other => Err(about(path)(format!("expected one loop or four sides, but found {} polylines", other.len()))),
    }
}
