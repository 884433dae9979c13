use crate::Error;

bspline_core::bad_options! {
    Error;
    /// [`Options::crease_angle`](crate::Options::crease_angle), or that of [`given`](crate::given()).
    CreaseAngle => "the crease angle must be above 0 and at most 180 degrees",
    /// [`Options::creases`](crate::Options::creases).
    Creases => "a crease is no edge of the mesh",
    /// [`Options::coarseness`](crate::Options::coarseness).
    Coarseness => "the coarseness must be from 0.1 to 10",
    /// [`Options::finest`](crate::Options::finest).
    Finest => "the finest detail must be a length of 0 or more",
    /// [`Options::price`](crate::Options::price).
    Price => "the price of a singularity must be a finite number",
}
