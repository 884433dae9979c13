use crate::Error;

bspline_core::bad_options! {
    Error;
    /// [`IsomapOptions::landmarks`](crate::IsomapOptions::landmarks).
    Landmarks => "there must be 3 to 8192 landmarks, and their distances must fit in 1 GB",
    /// [`IsomapOptions::most_nodes`](crate::IsomapOptions::most_nodes).
    MostNodes => "the graph needs at least 16 nodes",
    /// [`IsomapOptions::neighbours`](crate::IsomapOptions::neighbours).
    Neighbours => "the graph needs 3 to 1024 neighbours",
    /// [`FlipFreeOptions::area_weight`](crate::FlipFreeOptions::area_weight).
    AreaWeight => "the area weight must be finite and 0 or more",
    /// [`FlipFreeOptions::least_gain`](crate::FlipFreeOptions::least_gain).
    LeastGain => "the least gain must be a number",
}
