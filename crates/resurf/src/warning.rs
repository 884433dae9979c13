use std::fmt;

/// Something that the user should know about a job that gave a result.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The mesh was repaired first, as described.
    Repaired(String),
    /// The mesh's topology was cleaned, as described.
    Cleaned(String),
    /// This many stray points were left out of the fit. They are still measured.
    LeftOut(usize),
    /// This many points belong to no triangle, and are neither fitted nor measured.
    Unused(usize),
    /// This many points are neither fitted nor counted in the deviation, for this cause.
    Excluded(crate::Cause, usize),
    /// The scan is in pieces, which one face has to join.
    Gap {
        /// How many there are.
        pieces: usize,
        /// The distance from the largest to the nearest other.
        width: f64,
    },
    /// The scan could not be laid flat without overlap, so one face may be pleated or miss parts of it.
    Overlap,
    /// The tolerance is missed because it is tighter than the scan's noise.
    Noise,
    /// The tolerance is missed because the model reached its size limit, or stopped improving.
    SizeLimit,
    /// The tolerance is missed with the net that was asked for.
    FixedNet,
    /// The tolerance is missed with the cell size that was asked for.
    FixedCell,
    /// The tolerance is missed because the scan has detail as fine as the spacing of its points.
    Sparse,
    /// This share of a closed surface lies far from any point.
    Unscanned(f64),
    /// The tolerance is missed because of points that lie apart from the surface.
    Strays,
    /// This many holes were filled.
    Filled(usize),
    /// The model has more faces than were allowed.
    TooManyFaces {
        /// How many it has.
        faces: usize,
        /// How many were allowed.
        allowed: usize,
    },
    /// This share of the creases that were found was rounded off, as they took too many faces or left the model
    /// unsound.
    Rounded(f64),
    /// A face near this point is folded.
    Fold(bspline_core::Point3<f64>),
    /// A face near this point bends so tightly that CAD sees an edge inside it.
    Pleat(bspline_core::Point3<f64>),
    /// The model cuts through itself near this point.
    Crossing(bspline_core::Point3<f64>),
    /// A region, or a part of it, has no face.
    Unfitted {
        /// Its number, as in the labels.
        region: usize,
        /// A point of it.
        near: bspline_core::Point3<f64>,
        /// Why no face was found.
        cause: String,
    },
    /// A body could not be rebuilt as a designed part, and is covered with patches. Only the largest few are named.
    NotRebuilt {
        /// The centre of its box.
        centre: bspline_core::Point3<f64>,
        /// How many such bodies there are in all.
        bodies: usize,
        /// Why not.
        cause: String,
    },
    /// This many rebuilt bodies overlap others, and each is a solid or shell of its own.
    NotUnited(usize),
    /// A face leans at a crease, which so has the wrong angle. Only the worst is named.
    Leaning {
        /// A point of the face.
        near: bspline_core::Point3<f64>,
        /// By how much, in radians.
        angle: f64,
    },
}

impl Warning {
    /// How many points these warnings say were left out of the fit.
    pub(crate) fn strays(warnings: &[Self]) -> usize {
        warnings.iter().map(|warning| if let Self::LeftOut(count) = warning { *count } else { 0 }).sum()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Repaired(what) => write!(f, "the mesh was repaired: {what}"),
            Self::Cleaned(what) => write!(f, "the mesh was cleaned ({what})"),
            Self::LeftOut(count) => write!(f, "stray points left out of the fit, but still measured: {count}"),
            Self::Unused(count) => write!(f, "points in no triangle, neither fitted nor measured: {count}"),
            Self::Excluded(cause, count) => write!(f, "{cause}, neither fitted nor measured: {count}"),
            Self::Gap { pieces, width } => {
                write!(f, "the scan is in {pieces} pieces, with a gap of about {width:.2e} ")?;
                f.write_str("where the face is a guess; `resurf convert` keeps them apart")
            }
            Self::Overlap => {
                f.write_str("the scan overlaps itself when laid flat, so the face may be pleated; ")?;
                f.write_str("try another method, or `resurf auto`")
            }
            Self::Noise => f.write_str("the tolerance is tighter than the scan's noise; try a larger one"),
            Self::SizeLimit => {
                f.write_str("the model could be refined no further; try a larger tolerance or another method")
            }
            Self::Filled(count) => write!(f, "holes filled, where the surface is a guess: {count}"),
            Self::Rounded(share) => {
                let percentage = (100.0 * share).ceil();
                write!(f, "{percentage}% of the sharp edges were rounded off, ")?;
                f.write_str("as they lie too close together for sound faces")
            }
            Self::TooManyFaces { faces, allowed } => {
                write!(f, "the shape's topology, borders and creases took {faces} faces, not the {allowed} allowed")
            }
            Self::Fold(near) | Self::Pleat(near) | Self::Crossing(near) => {
                let fault = match self {
                    Self::Fold(_) => "is folded",
                    Self::Pleat(_) => "is pleated",
                    _ => "cuts through itself",
                };
                let [x, y, z] = [near.x, near.y, near.z].map(rounded);
                write!(f, "the surface {fault} near ({x}, {y}, {z}); check the scan there")
            }
            Self::Unfitted { region, near, cause } => {
                let [x, y, z] = [near.x, near.y, near.z].map(rounded);
                write!(f, "region {region} has no face near ({x}, {y}, {z}): {cause}")
            }
            Self::NotRebuilt { centre, bodies, cause } => {
                let [x, y, z] = [centre.x, centre.y, centre.z].map(rounded);
                let among = if *bodies > 1 { format!(", one of {bodies},") } else { String::new() };
                write!(f, "the body around ({x}, {y}, {z}){among} is not rebuilt as a part, ")?;
                write!(f, "but covered with patches as by `resurf auto`: {cause}")
            }
            Self::NotUnited(count) => write!(f, "bodies that overlap others, and are not united with them: {count}"),
            Self::Leaning { near, angle } => {
                let [x, y, z] = [near.x, near.y, near.z].map(rounded);
                write!(f, "a sharp edge near ({x}, {y}, {z}) has the wrong angle, by {:.0}°", angle.to_degrees())
            }
            Self::FixedNet => f.write_str("the net is too small for the tolerance; try a larger net, or none"),
            Self::FixedCell => f.write_str("the cells are too large for the tolerance; try a smaller size, or none"),
            Self::Sparse => f.write_str("the scan has detail as fine as its spacing; try a larger tolerance"),
            Self::Unscanned(share) => {
                write!(f, "{:.0}% of the surface spans gaps in the scan, and is a guess", 100.0 * share)
            }
            Self::Strays => f.write_str("some points lie apart from the surface; allow more outliers, or remove them"),
        }
    }
}

/// To nine digits, which still place a point at map coordinates.
fn rounded(value: f64) -> f64 {
    format!("{value:.8e}").parse().unwrap_or(value)
}
