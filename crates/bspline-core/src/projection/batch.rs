//! Newton's method on a bicubic surface with one point in each SIMD lane.
//!
//! This is the easy case only: plain steps that stay inside the domain and keep getting closer. Any other point goes
//! to the safeguarded descent. A point's result does not depend on those beside it.

use nalgebra::{Point2, Point3, Vector3};

use super::Foot;
use super::cells::Cells;
use super::newton::{self, LAST_STEP, LEAST_CONVEXITY, LONGEST_STEP};
use super::wide::{LANES, Wide, WideVector, cross, dot, plus};

const MOST_STEPS: usize = 5;

/// Each lane's cell, which is reloaded only when the lane moves to another.
#[derive(Default)]
struct Loaded {
    cells: [Option<usize>; LANES],
    coefficients: [[Wide; 16]; 3],
}

/// One Newton step in the cells' local coordinates, and the feet that it leads to if it is the last.
#[derive(Default)]
struct Step {
    by: [Wide; 2],
    squared_distance: Wide,
    /// Positive where the Hessian is safely positive definite.
    convexity: [Wide; 2],
    gap: WideVector,
    normal: WideVector,
    distance: Wide,
}

/// Replaces each foot, whose `uv` is the start, by the locally closest one.
pub(super) fn descend(cells: &Cells, points: &[Point3<f64>], feet: &mut [Foot]) {
    let mut loaded = Loaded::default();
    let mut step = Step::default();
    for (points, feet) in points.chunks(LANES).zip(feet.chunks_mut(LANES)) {
        let unfinished =
            if cells.orders == [4, 4] { easy_cases(cells, points, feet, &mut loaded, &mut step) } else { u8::MAX };
        for lane in (0..points.len()).filter(|lane| unfinished >> lane & 1 == 1) {
            feet[lane] = newton::descend(cells, &points[lane], feet[lane].uv);
        }
    }
}

/// Returns a bit for each lane that it left at a start for the safeguarded descent.
fn easy_cases(cells: &Cells, points: &[Point3<f64>], feet: &mut [Foot], loaded: &mut Loaded, step: &mut Step) -> u8 {
    let mut target = WideVector::default();
    let mut local = [Wide::default(); 2];
    let mut size = [[0.0; 2]; LANES];
    let mut uv = [Point2::origin(); LANES];
    let mut closest = [f64::INFINITY; LANES];
    for (lane, point) in points.iter().enumerate() {
        (0..3).for_each(|c| target[c].0[lane] = point[c] - cells.origin[c]);
        uv[lane] = cells.clamp(feet[lane].uv);
    }
    let mut active = u8::MAX >> (LANES - points.len());
    let mut unfinished = 0;
    for _ in 0..MOST_STEPS {
        for lane in lanes(active) {
            let (i, s) = cells.spans[0].locate(uv[lane].x);
            let (j, t) = cells.spans[1].locate(uv[lane].y);
            let ([u0, u1], [v0, v1]) = (cells.spans[0].range(i), cells.spans[1].range(j));
            local[0].0[lane] = s;
            local[1].0[lane] = t;
            size[lane] = [u1 - u0, v1 - v0];
            loaded.load(cells, lane, i * cells.spans[1].count() + j);
        }
        crate::vectorized(
            #[inline(always)]
            || step.compute(&loaded.coefficients, &local, &target),
        );
        for lane in lanes(active) {
            let a = step.by[0].0[lane];
            let b = step.by[1].0[lane];
            let squared = step.squared_distance.0[lane];
            let next = Point2::new(uv[lane].x + a * size[lane][0], uv[lane].y + b * size[lane][1]);
            let is_easy = (squared < closest[lane])
                & (step.convexity[0].0[lane] > 0.0)
                & (step.convexity[1].0[lane] > 0.0)
                & (a.abs() <= LONGEST_STEP)
                & (b.abs() <= LONGEST_STEP)
                & (cells.clamp(next) == next);
            if !is_easy {
                active ^= 1 << lane;
                unfinished |= 1 << lane;
            } else if a.abs().max(b.abs()) <= LAST_STEP {
                let of_lane =
                    |vector: &WideVector| Vector3::new(vector[0].0[lane], vector[1].0[lane], vector[2].0[lane]);
                let point = points[lane] - of_lane(&step.gap);
                let normal = of_lane(&step.normal);
                feet[lane] = Foot { uv: next, point, normal, distance: step.distance.0[lane] };
                active ^= 1 << lane;
            } else {
                feet[lane].uv = uv[lane];
                uv[lane] = next;
                closest[lane] = squared;
            }
        }
        if active == 0 {
            break;
        }
    }
    active | unfinished
}

#[inline(always)]
fn lanes(mut bits: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

impl Loaded {
    #[inline(always)]
    fn load(&mut self, cells: &Cells, lane: usize, cell: usize) {
        if self.cells[lane].replace(cell) != Some(cell) {
            let source = &cells.coefficients[16 * cell..][..16];
            for k in 0..16 {
                (0..3).for_each(|c| self.coefficients[c][k].0[lane] = source[k][c]);
            }
        }
    }
}

impl Step {
    #[inline(always)]
    fn compute(&mut self, coefficients: &[[Wide; 16]; 3], &[s, t]: &[Wide; 2], target: &WideVector) {
        // Written out for x, y and z: given a loop over them, the compiler vectorizes that instead of the lanes.
        let [x, y, z] =
            [bicubic(&coefficients[0], s, t), bicubic(&coefficients[1], s, t), bicubic(&coefficients[2], s, t)];
        let gap = [target[0] - x[0], target[1] - y[0], target[2] - z[0]];
        let (ds, dt) = ([x[1], y[1], z[1]], [x[2], y[2], z[2]]);
        let dss = [x[3], y[3], z[3]];
        let dst = [x[4], y[4], z[4]];
        let dtt = [x[5], y[5], z[5]];
        let e = dot(&ds, &ds);
        let f = dot(&ds, &dt);
        let g = dot(&dt, &dt);
        let pull = [dot(&gap, &ds), dot(&gap, &dt)];
        let a = e - dot(&gap, &dss);
        let b = f - dot(&gap, &dst);
        let c = g - dot(&gap, &dtt);
        let determinant = a * c - b * b;
        let inverse = determinant.map(f64::recip);
        let least = (e * g).map(|x| LEAST_CONVEXITY * x);
        let by = [(c * pull[0] - b * pull[1]) * inverse, (a * pull[1] - b * pull[0]) * inverse];
        self.by = by;
        self.squared_distance = dot(&gap, &gap);
        self.convexity = [a, determinant - least];

        let next_ds = plus(&plus(&ds, &dss, by[0]), &dst, by[1]);
        let next_dt = plus(&plus(&dt, &dst, by[0]), &dtt, by[1]);
        let back = [by[0].map(|x| -0.5 * x), by[1].map(|x| -0.5 * x)];
        let gap = plus(&plus(&gap, &ds, back[0]), &next_ds, back[0]);
        let gap = plus(&plus(&gap, &dt, back[1]), &next_dt, back[1]);
        let normal = cross(&next_ds, &next_dt);
        let scale = dot(&normal, &normal).map(|squared| (squared + f64::MIN_POSITIVE).sqrt().recip());
        self.normal = [normal[0] * scale, normal[1] * scale, normal[2] * scale];
        self.gap = gap;
        self.distance = dot(&gap, &gap).map(f64::sqrt);
    }
}

/// One coordinate with its derivatives by s, t, ss, st and tt.
#[inline(always)]
fn bicubic(coefficients: &[Wide; 16], s: Wide, t: Wide) -> [Wide; 6] {
    let rows = coefficients.as_chunks::<4>().0;
    let rows = [cubic(rows[0], t), cubic(rows[1], t), cubic(rows[2], t), cubic(rows[3], t)];
    let [value, ds, dss] = cubic([rows[0][0], rows[1][0], rows[2][0], rows[3][0]], s);
    let [dt, dst, _] = cubic([rows[0][1], rows[1][1], rows[2][1], rows[3][1]], s);
    let [dtt, _, _] = cubic([rows[0][2], rows[1][2], rows[2][2], rows[3][2]], s);
    [value, ds, dt, dss, dst, dtt]
}

/// A cubic's value, and its first and second derivative.
#[inline(always)]
fn cubic([c0, c1, c2, c3]: [Wide; 4], x: Wide) -> [Wide; 3] {
    let top = c3 * x;
    let second = top + c2;
    let first = second * x + c1;
    let slope = top + second;
    let half_bend = top + slope;
    [first * x + c0, slope * x + first, half_bend + half_bend]
}
