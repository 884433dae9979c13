//! Library calls, timed in this process.

use resurf::bspline_core::{self, Projector, Spacing, Surface};
use resurf::{Point2, Point3, Vector2, scan_io};

use crate::programs::Bench;
use crate::table::Table;
use crate::timing::{KERNEL_RUNS, Timing};
use crate::{Fallible, data, on_one_thread};

const NET: usize = 40;

pub fn table(bench: &Bench) -> Fallible<Table> {
    let mut table = Table::new("Work | Peer | >Its time | >Ours | >Ratio");
    let mut row = |work: &str, peer: &str, theirs: &Timing, ours: &Timing| {
        table.row(&[&work, &peer, theirs, ours, &theirs.over(ours)]);
    };
    for (work, systems, rows) in [("Tridiagonal, a million unknowns", 1, 1_000_000), ("25,000 grid sections", 40, 40)] {
        let theirs = bench.peer("tridiagonal", KERNEL_RUNS, &format!("1000000 {rows}"))?;
        row(work, "LAPACK", &theirs.timing, &tridiagonal(1_000_000, systems, rows)?);
    }
    let [theirs, ours] = Projection::new(2000)?.beside_curvo()?;
    row("Projection, 2,000 points", "curvo", &theirs.timing, &ours.timing);
    let path = bench.folder.join("sheet-1m.ply");
    scan_io::read(&path)?;
    let reading = Timing::of(|| (), |()| scan_io::read(&path));
    row("Binary PLY, a million points", "Open3D", &bench.peer("read", KERNEL_RUNS, "sheet-1m.ply")?.timing, &reading);
    Ok(table.with_note(&format!(
        "The projected points' RMS distance is {:.7}, and curvo's is {:.7}.",
        ours.rms, theirs.rms
    )))
}

/// The time to solve so many unknowns, in batches of `systems` systems with `rows` rows each.
fn tridiagonal(unknowns: usize, systems: usize, rows: usize) -> Fallible<Timing> {
    let (batch, couplings) = (systems * rows, vec![-1.0; unknowns]);
    let fresh = || (vec![2.5; unknowns], vec![1.0; unknowns]);
    let solve = |(diagonals, values): &mut (Vec<f64>, Vec<f64>)| {
        let mut batches = diagonals.chunks_mut(batch).zip(values.chunks_mut(batch)).zip(couplings.chunks(batch));
        batches.try_for_each(|((diagonal, values), couplings)| match systems {
            1 => bspline_core::solve_tridiagonal(diagonal, &couplings[1..], values),
            _ => bspline_core::solve_tridiagonal_batch(systems, diagonal, &couplings[systems..], values),
        })
    };
    solve(&mut fresh())?;
    Ok(Timing::of(fresh, solve))
}

/// Noisy points round a bicubic surface, each with a hint up to a quarter of a knot span off.
pub struct Projection {
    pub surface: Surface,
    pub points: Vec<Point3<f64>>,
    pub hints: Vec<Point2<f64>>,
}

struct Projected {
    timing: Timing,
    rms: f64,
}

impl Projection {
    pub fn new(count: usize) -> Fallible<Self> {
        let node = |k: usize| Point2::new((k / NET) as f64, (k % NET) as f64) / (NET - 1) as f64;
        let grid: Vec<_> = (0..NET * NET).map(|k| data::sheet_at(node(k), 0.0)).collect();
        let ((points, uv), mut random) = (data::sheet(count), fastrand::Rng::with_seed(1));
        let mut hint = |at: &Point2<f64>| {
            (at + Vector2::from_fn(|_, _| random.f64() - 0.5) * 0.5 / NET as f64).map(|x| x.clamp(0.0, 1.0))
        };
        let surface = Surface::interpolate(&grid, [NET; 2], [3, 3], Spacing::Uniform)?;
        Ok(Self { surface, points, hints: uv.iter().map(&mut hint).collect() })
    }

    /// curvo's result and ours, each on one thread. Our time includes preparing the surface.
    fn beside_curvo(&self) -> Fallible<[Projected; 2]> {
        let rows = self.surface.control_points().chunks(NET);
        let net = rows.map(|row| row.iter().map(|point| point.to_homogeneous().into()).collect()).collect();
        let [u_knots, v_knots] = [self.surface.u_knots(), self.surface.v_knots()].map(|knots| knots.knots().to_vec());
        let peer = curvo::prelude::NurbsSurface3D::<f64>::new(3, 3, u_knots, v_knots, net);
        let theirs = self.timed(|| {
            let foot = |(point, hint): (_, &Point2<f64>)| peer.find_closest_parameter(point, Some((hint.x, hint.y)));
            self.points
                .iter()
                .zip(&self.hints)
                .map(foot)
                .map(|uv| uv.map_or(Point2::origin(), |(u, v)| [u, v].into()))
                .collect()
        });
        let ours =
            || Projector::new(&self.surface).project_each_from(&self.points, |k| self.hints[k], |_, foot| foot.uv);
        Ok([theirs, on_one_thread(|| self.timed(ours))?])
    }

    fn timed(&self, project: impl Fn() -> Vec<Point2<f64>>) -> Projected {
        let gaps = project().into_iter().zip(&self.points).map(|(uv, point)| self.surface.point_at(uv.x, uv.y) - point);
        let rms = (gaps.map(|gap| gap.norm_squared()).sum::<f64>() / self.points.len() as f64).sqrt();
        Projected { timing: Timing::of(|| (), |()| project()), rms }
    }
}
