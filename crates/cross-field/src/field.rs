//! The field, and the steps that make it.

use std::ops::RangeInclusive;

use bspline_core::{Observer, Vector3, report};
use scan_mesh::{FaceId, HalfEdgeId, Mesh, VertexId};

use crate::angles::{Angles, Energy};
use crate::connection::Connection;
use crate::guide::Guide;
use crate::sectors::Sectors;
use crate::singularities::Editing;
use crate::{BadOption, Error};

const SCALES: RangeInclusive<f64> = 1e-3..=10.0;

/// Settings of [`smoothest`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Options {
    /// Edges that the field must follow, as it does borders, each by either of its half-edges.
    pub creases: Vec<HalfEdgeId>,
    /// The share of the diagonal within which the field turns to clear principal directions, from 0.001 to 10. Smaller
    /// features are passed over. Default 0.05.
    pub scale: f64,
    /// Two singularities of opposite sign cancel if that adds less than this to the field's energy, in squared radians.
    /// A tube as long as it is round costs about 2.5 for each pair. Default 0.5.
    /// Pairs within two edges of each other cancel at any price, and with over 600 pairs to try no others do.
    pub price: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { creases: Vec::new(), scale: 0.05, price: 0.5 }
    }
}

/// A vertex round which the field does not close up as a grid would.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Singularity {
    /// Where it is.
    pub vertex: VertexId,
    /// Its index, in quarter turns: 1 where three quads would meet, and −1 where five would. On a border or crease it
    /// counts from two quads along one, from four round a crease's tip, and at a corner from the right angles that it has.
    pub index: i32,
}

/// Four directions at right angles in each triangle, numbered anticlockwise.
///
/// As in a [`Mesh`], a handle from beyond the mesh names nothing, and gives zero.
#[derive(Debug, Clone, PartialEq)]
pub struct Field {
    directions: Vec<[Vector3<f64>; 2]>,
    singularities: Vec<Singularity>,
    angles: Angles,
    guide: Guide,
    creases: Vec<HalfEdgeId>,
}

impl Field {
    /// Directions 0 and 1 of a triangle, as unit vectors. Directions 2 and 3 are their opposites.
    pub fn directions(&self, face: FaceId) -> [Vector3<f64>; 2] {
        self.directions.get(face.index()).copied().unwrap_or_default()
    }

    /// Direction `k` of a half-edge's triangle goes on across it as direction `(k + turns) % 4`.
    pub fn turns(&self, side: HalfEdgeId) -> u8 {
        self.angles.jumps.get(side.index()).map_or(0, |jump| (-jump).rem_euclid(4) as u8)
    }

    /// How clear the principal directions are in a triangle, from 0 on a plane or sphere to 1.
    pub fn clarity(&self, face: FaceId) -> f64 {
        self.guide.clarity.get(face.index()).copied().unwrap_or_default()
    }

    /// In the order of their vertices. On a closed mesh without creases, their indices add up to four times its Euler
    /// characteristic.
    pub fn singularities(&self) -> &[Singularity] {
        &self.singularities
    }

    /// The field with singularities moved, and smoothed round their new places. Each step takes the singularity at the
    /// tail of a half-edge to its head, in order.
    ///
    /// The directions keep their numbers, so [`Self::turns`] changes only across those edges.
    ///
    /// # Errors
    ///
    /// If the mesh has another number of triangles than the field's, or a step starts at no singularity, ends at one,
    /// or touches a border or crease.
    pub fn moved(&self, mesh: &Mesh, steps: &[HalfEdgeId]) -> Result<Self, Error> {
        if mesh.triangles().len() != self.directions.len() {
            return Err(BadOption::Mesh.into());
        }
        let connection = &Connection::new(mesh, &self.creases)?;
        let (sectors, energy) =
            rayon::join(|| Sectors::new(connection, &self.angles), || Energy::new(connection, &self.guide));
        let mut editing = Editing { connection, energy: energy?, sectors, angles: self.angles.clone() };
        editing.walk(steps)?;
        Ok(Self::new(editing, self.guide.clone(), self.creases.clone()))
    }

    fn new(editing: Editing, guide: Guide, creases: Vec<HalfEdgeId>) -> Self {
        let Editing { connection, angles, sectors, .. } = editing;
        let directions = |face: FaceId| {
            let first = connection.vector(face, angles.of_faces[face.index()]);
            [first, connection.mesh.face_normal(face).cross(&first)]
        };
        let singular = sectors.all.iter().filter(|sector| sector.excess() != 0);
        Self {
            directions: connection.mesh.faces().map(directions).collect(),
            singularities: singular.map(|own| Singularity { vertex: own.vertex, index: -own.excess() }).collect(),
            angles,
            guide,
            creases,
        }
    }
}

/// The smoothest field that follows a mesh's clear principal directions, and its borders and creases.
///
/// The triangles should be fairly even, and smaller than [`Options::scale`]. Time is about linear in their number, times
/// that of the singularities.
///
/// # Errors
///
/// If an option is out of range, the mesh has no extent, or the observer cancels.
pub fn smoothest(mesh: &Mesh, options: &Options, observer: Option<&dyn Observer>) -> Result<Field, Error> {
    let faults = [
        (options.creases.iter().any(|side| side.index() >= mesh.half_edges().len()), BadOption::Creases),
        (!SCALES.contains(&options.scale), BadOption::Scale),
        (!options.price.is_finite(), BadOption::Price),
    ];
    faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(Error::from(fault.1)))?;
    report(observer, "field", 0.0)?;
    let connection = &Connection::new(mesh, &options.creases)?;
    let guide = Guide::new(connection, options.scale)?;
    let (angles, energy) = rayon::join(|| Angles::smoothest(connection, &guide), || Energy::new(connection, &guide));
    let angles = angles?;
    let mut editing = Editing { connection, energy: energy?, sectors: Sectors::new(connection, &angles), angles };
    editing.spread();
    editing.cancel(options.price, observer)?;
    Ok(Field::new(editing, guide, options.creases.clone()))
}
