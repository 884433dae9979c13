//! The schedule of simulated annealing. It is seeded, so a mesh always gets the same layout.

pub(super) struct Annealing {
    pub random: fastrand::Rng,
    temperature: f64,
    factor: f64,
    sweeps_left: usize,
}

impl Annealing {
    pub fn new([first, last]: [f64; 2], sweeps: usize, seed: u64) -> Self {
        let factor = (last / first).powf(1.0 / sweeps as f64);
        Self { random: fastrand::Rng::with_seed(seed), temperature: first, factor, sweeps_left: sweeps }
    }

    /// Lowers the temperature for the next sweep, unless the last is done.
    pub fn cool(&mut self) -> bool {
        self.temperature *= self.factor;
        self.sweeps_left.checked_sub(1).map(|left| self.sweeps_left = left).is_some()
    }

    /// How much worse the next move may make things.
    pub fn allowed_rise(&mut self) -> f64 {
        -self.temperature * self.random.f64().ln()
    }
}
