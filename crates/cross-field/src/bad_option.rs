use crate::Error;

bspline_core::bad_options! {
    Error;
    /// [`Options::creases`](crate::Options::creases).
    Creases => "a crease is no edge of the mesh",
    /// [`Options::scale`](crate::Options::scale).
    Scale => "the scale must be from 0.001 to 10 diagonals",
    /// [`Options::price`](crate::Options::price).
    Price => "the price of a singularity must be a finite number",
    /// The mesh of [`Field::moved`](crate::Field::moved).
    Mesh => "the field is of another mesh",
    /// Its steps.
    Steps => "a step must lead from a singularity to a regular vertex, both off borders and creases",
}
