//! Newton's method on a bicubic surface with one point in each SIMD lane.
//!
//! This is the easy case only: plain steps that stay inside the domain and keep getting closer. Any other point goes
//! to the safeguarded descent. A point's result does not depend on those beside it.

use nalgebra::{Point2, Point3, Vector3};

use super::Foot;
use super::cells::Cells;
use super::newton::{self, LAST_STEP, LONGEST_STEP};
use super::step::Step;

/// One 512-bit register of doubles.
const LANES: usize = 8;
/// A point that takes more is not converging quadratically.
const MOST_STEPS: usize = 5;
/// Pairs of consecutive starts that tell whether all are in order already.
const ORDER_PROBES: usize = 32;

type Wide = [f64; LANES];

/// What each lane does next. They are as wide as a double, to share the steps' vectors.
const STEPS_AGAIN: u64 = 0;
const HAS_ARRIVED: u64 = 1;
const IS_HARD: u64 = 2;

#[derive(Clone, Copy)]
struct Task {
    point: Point3<f64>,
    start: Point2<f64>,
    index: usize,
}

/// The state of eight descents.
#[derive(Default)]
#[repr(C, align(64))]
struct Lanes {
    target: [Wide; 3],
    uv: [Wide; 2],
    /// The squared distance before the last step.
    closest: Wide,
    /// Each lane's cell, which is looked up and reloaded only when the lane leaves it.
    low: [Wide; 2],
    high: [Wide; 2],
    inverse_size: [Wide; 2],
    coefficients: [[Wide; 16]; 3],
    gap: [Wide; 3],
    normal: [Wide; 3],
    distance: Wide,
    verdict: [u64; LANES],
}

/// Calls `keep` with the index and the locally closest foot of each point, from its start.
pub(super) fn descend(
    cells: &Cells,
    points: &[Point3<f64>],
    start: impl Fn(usize) -> Point2<f64>,
    mut keep: impl FnMut(usize, Foot),
) {
    let mut tasks: Vec<_> =
        points.iter().enumerate().map(|(k, &point)| Task { point, start: start(k), index: k }).collect();
    if cells.orders != [4, 4] {
        return tasks.iter().for_each(|task| keep(task.index, newton::descend(cells, &task.point, task.start)));
    }
    group_by_cell(cells, &mut tasks);
    // Each lane works through a stretch at its own pace, so it stays in one cell as long as its points do.
    let mut waiting: [&[Task]; LANES] =
        std::array::from_fn(|lane| &tasks[lane * tasks.len() / LANES..(lane + 1) * tasks.len() / LANES]);
    let mut lanes = Lanes::default();
    (0..LANES).for_each(|lane| lanes.start(cells, lane, waiting[lane].first()));
    let mut steps = [0; LANES];
    let mut left = tasks.len();
    while left > 0 {
        lanes.step(cells);
        for lane in 0..LANES {
            let Some((task, rest)) = waiting[lane].split_first() else { continue };
            steps[lane] += 1;
            let foot = match lanes.verdict[lane] {
                HAS_ARRIVED => lanes.foot(lane, &task.point),
                STEPS_AGAIN if steps[lane] < MOST_STEPS => {
                    lanes.follow(cells, lane);
                    continue;
                }
                _ => newton::descend(cells, &task.point, task.start),
            };
            keep(task.index, foot);
            steps[lane] = 0;
            left -= 1;
            waiting[lane] = rest;
            lanes.start(cells, lane, rest.first());
        }
    }
}

/// A counting sort, unless they are in order already or the cells have too few each.
fn group_by_cell(cells: &Cells, tasks: &mut Vec<Task>) {
    let count = cells.spans[0].count() * cells.spans[1].count();
    let probes = tasks.chunks_exact(2).step_by(tasks.len() / (2 * ORDER_PROBES) + 1);
    let changes = probes.filter(|pair| cells.cell_at(pair[0].start) != cells.cell_at(pair[1].start));
    if 2 * count > tasks.len() || 2 * changes.count() < ORDER_PROBES {
        return;
    }
    let homes: Vec<_> = tasks.iter().map(|task| cells.cell_at(task.start) as u32).collect();
    let mut places = vec![0_u32; count + 1];
    homes.iter().for_each(|&cell| places[cell as usize + 1] += 1);
    (1..count).for_each(|cell| places[cell] += places[cell - 1]);
    let mut order = vec![0; tasks.len()];
    for (index, &cell) in (0_u32..).zip(&homes) {
        order[places[cell as usize] as usize] = index;
        places[cell as usize] += 1;
    }
    // A short loop of its own lets the processor wait for many cache misses at once.
    *tasks = order.into_iter().map(|index| tasks[index as usize]).collect();
}

impl Lanes {
    #[inline(always)]
    fn start(&mut self, cells: &Cells, lane: usize, task: Option<&Task>) {
        let Some(&Task { point, start, .. }) = task else { return };
        (0..3).for_each(|c| self.target[c][lane] = point[c] - cells.origin[c]);
        [self.uv[0][lane], self.uv[1][lane]] = cells.clamp(start).into();
        self.closest[lane] = f64::INFINITY;
        self.follow(cells, lane);
    }

    #[inline(always)]
    fn follow(&mut self, cells: &Cells, lane: usize) {
        let stays = |k: usize| (self.low[k][lane] <= self.uv[k][lane]) & (self.uv[k][lane] < self.high[k][lane]);
        if !(stays(0) & stays(1)) {
            self.load(cells, lane);
        }
    }

    fn load(&mut self, cells: &Cells, lane: usize) {
        let lane = lane % LANES;
        let spans = [cells.spans[0].locate(self.uv[0][lane]).0, cells.spans[1].locate(self.uv[1][lane]).0];
        for axis in 0..2 {
            let [low, high] = cells.spans[axis].range(spans[axis]);
            self.low[axis][lane] = low;
            self.high[axis][lane] = high;
            self.inverse_size[axis][lane] = (high - low).recip();
        }
        let source = &cells.coefficients[16 * (spans[0] * cells.spans[1].count() + spans[1])..][..16];
        for k in 0..16 {
            (0..3).for_each(|c| self.coefficients[c][k][lane] = source[k][c]);
        }
    }

    fn step(&mut self, cells: &Cells) {
        let domain = [cells.low, cells.high];
        crate::vectorized(
            #[inline(always)]
            move || {
                for lane in 0..LANES {
                    self.step_in(lane, domain);
                }
            },
        );
    }

    #[inline(always)]
    fn step_in(&mut self, lane: usize, [low, high]: [Point2<f64>; 2]) {
        let local = |k: usize| (self.uv[k][lane] - self.low[k][lane]) * self.inverse_size[k][lane] - 0.5;
        let target = [self.target[0][lane], self.target[1][lane], self.target[2][lane]];
        let step = Step::new(|c, k| self.coefficients[c][k][lane], [local(0), local(1)], target);
        let mut is_easy = (step.squared_distance < self.closest[lane]) & step.is_convex & step.is_within(LONGEST_STEP);
        for k in 0..2 {
            self.uv[k][lane] += step.by[k] * (self.high[k][lane] - self.low[k][lane]);
            is_easy &= (low[k] <= self.uv[k][lane]) & (self.uv[k][lane] <= high[k]);
        }
        for c in 0..3 {
            self.gap[c][lane] = step.gap[c];
            self.normal[c][lane] = step.normal[c];
        }
        self.closest[lane] = step.squared_distance;
        self.distance[lane] = step.distance;
        let progress = if step.is_within(LAST_STEP) { HAS_ARRIVED } else { STEPS_AGAIN };
        self.verdict[lane] = if is_easy { progress } else { IS_HARD };
    }

    #[inline(always)]
    fn foot(&self, lane: usize, point: &Point3<f64>) -> Foot {
        let of_lane = |vector: &[Wide; 3]| Vector3::new(vector[0][lane], vector[1][lane], vector[2][lane]);
        Foot {
            uv: Point2::new(self.uv[0][lane], self.uv[1][lane]),
            point: point - of_lane(&self.gap),
            normal: of_lane(&self.normal),
            distance: self.distance[lane],
        }
    }
}
