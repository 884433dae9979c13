//! Moving a model from map coordinates to the origin.

use bspline_core::{Bounds, Vector3};

use crate::{Error, Outcome};

impl Outcome {
    /// Moves the model's middle to near the origin, and returns the shift that was added to its coordinates.
    ///
    /// The shift is a round number, so that it is easy to undo in CAD. [`Design::alignment`](crate::Design::alignment)
    /// takes it in. Places in the warnings and the worst point stay the scan's.
    ///
    /// ```
    /// let far = resurf::Vector3::new(512_000.0, 5_400_000.0, 0.0);
    /// let scan: Vec<_> = resurf::samples::half_shoe_last(1000).iter().map(|point| point + far).collect();
    /// let mut outcome = resurf::fit(&scan, &Default::default(), None)?;
    /// assert!((outcome.recentre()? + far).norm() < outcome.model.diagonal());
    /// # Ok::<(), resurf::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the faces cannot be joined again after the move. Nothing has changed then.
    pub fn recentre(&mut self) -> Result<Vector3<f64>, Error> {
        let bounds = Bounds::of(self.model.faces().iter().flat_map(|face| face.surface().control_points()));
        // A step is at most a tenth of the model's size.
        let exponent = bounds.diagonal().log10().floor() as i32 - 1;
        let shift = bounds.centre().coords.map(|middle| rounded(-middle, exponent));
        self.model = self.model.mapped(|point| point + shift)?;
        if let Some(design) = &mut self.design {
            for (designed, face) in design.faces.iter_mut().zip(self.model.faces()) {
                designed.primitive = face.primitive().copied();
            }
            design.alignment.iter_mut().for_each(|motion| motion.translation.vector += shift);
        }
        Ok(shift)
    }
}

/// To a multiple of a power of ten. Only whole powers are exact, and adding zero turns -0 into 0.
fn rounded(value: f64, exponent: i32) -> f64 {
    let power = 10_f64.powi(exponent.abs());
    0.0 + if exponent < 0 { (value * power).round() / power } else { (value / power).round() * power }
}
