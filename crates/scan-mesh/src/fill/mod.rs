//! Hole filling after Liepa (2003): span the hole, refine to the density around it, and fair.

mod fair;
mod refine;
mod span;

use nalgebra::Vector3;
use rayon::prelude::*;

use crate::{BadOption, Error, HalfEdgeId, Mesh, VertexId};

/// What to do with the longest border of each piece, which may be a hole or the outline of a sheet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum OuterBorder {
    /// Leave it open if it encloses more than a third of the piece's own area, as an outline does.
    #[default]
    Auto,
    /// Leave it open, so that a sheet with holes becomes a disc.
    Keep,
    /// Fill it. A patch across the outline of a nearly flat sheet has to double back, and will have folds.
    Fill,
}

/// Settings of [`Mesh::fill_holes`].
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct FillOptions {
    /// Whether the longest border of each piece counts as a hole.
    pub outer_border: OuterBorder,
    /// Leaves longer borders than this open. It is in the mesh's units.
    pub longest_perimeter: Option<f64>,
    /// Spans each hole with little area, so that a plane rim is closed flat, instead of continuing the slope.
    pub flat: bool,
}

/// A mesh with holes filled.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Filled {
    /// The original vertices and triangles, unchanged, followed by the new ones.
    pub mesh: Mesh,
    /// The number of holes filled.
    pub holes: usize,
    /// How many of them are closed but not faired, because their equations were singular.
    pub unfaired: usize,
}

/// A hole's border vertices, in the order that the triangles of its patch pass them.
struct Rim<'a> {
    mesh: &'a Mesh,
    vertices: Vec<VertexId>,
}

/// What closes one hole.
pub(crate) struct Patch {
    rim: Vec<VertexId>,
    /// Its first vertices are the rim's.
    pub disc: Mesh,
    is_fair: bool,
}

impl Mesh {
    /// Closes holes with patches that continue the surface's slope and match its density.
    ///
    /// Each border is filled on its own, so an island inside a hole becomes a body of its own. A patch is not checked
    /// for cutting through other parts of the mesh.
    ///
    /// ```
    /// use scan_mesh::{FillOptions, Mesh, OuterBorder, Point3};
    ///
    /// let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(Point3::from);
    /// let open = Mesh::new(points.into(), vec![[0, 2, 1], [0, 1, 3], [0, 3, 2]])?;
    /// let mut options = FillOptions::default();
    /// options.outer_border = OuterBorder::Fill;
    /// assert!(open.fill_holes(&options)?.mesh.border_loops().is_empty());
    /// # Ok::<(), scan_mesh::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`BadOption::LongestPerimeter`] if that is negative or not a number.
    pub fn fill_holes(&self, options: &FillOptions) -> Result<Filled, Error> {
        let longest = options.longest_perimeter.unwrap_or(f64::INFINITY);
        if longest.is_nan() || longest < 0.0 {
            return Err(BadOption::LongestPerimeter.into());
        }
        let pieces = self.regions(|_| false);
        let mut borders = self.border_loops();
        let mut areas = vec![0.0; pieces.count];
        let mut seen = vec![false; pieces.count];
        self.faces().for_each(|face| areas[pieces.of_face[face.index()] as usize] += self.area(face));
        borders.retain(|border| {
            let is_lone_triangle = border.iter().all(|side| side.face() == border[0].face());
            let piece = pieces.of_face[border[0].face().index()] as usize;
            let is_hole = std::mem::replace(&mut seen[piece], true)
                || match options.outer_border {
                    OuterBorder::Auto => 3.0 * self.enclosed_area(border) <= areas[piece],
                    OuterBorder::Keep => false,
                    OuterBorder::Fill => true,
                };
            is_hole && !is_lone_triangle && self.perimeter(border) <= longest
        });
        let patches = borders.par_iter().map(|border| self.patch(border, options.flat));
        self.with_patches(&patches.collect::<Result<Vec<_>, _>>()?)
    }

    pub(crate) fn with_patches(&self, patches: &[Patch]) -> Result<Filled, Error> {
        let mut points = self.points.clone();
        let mut triangles = self.triangles.clone();
        let mut unfaired = 0;
        for Patch { rim, disc: patch, is_fair } in patches {
            let number = |local: u32| {
                rim.get(local as usize).map_or_else(|| local - rim.len() as u32 + points.len() as u32, |v| v.0)
            };
            triangles.extend(patch.triangles.iter().map(|triangle| triangle.map(number)));
            points.extend(&patch.points[rim.len()..]);
            unfaired += usize::from(!is_fair);
        }
        Ok(Filled { mesh: Self::new(points, triangles)?, holes: patches.len(), unfaired })
    }

    /// The area of a border's largest shadow.
    pub(crate) fn enclosed_area(&self, border: &[HalfEdgeId]) -> f64 {
        let origin = self.point(self.tail(border[0]));
        let swept = |&side: &HalfEdgeId| (self.point(self.tail(side)) - origin).cross(&self.vector(side));
        border.iter().map(swept).sum::<Vector3<f64>>().norm() / 2.0
    }

    /// A patch of the density around the hole.
    pub(crate) fn patch(&self, border: &[HalfEdgeId], is_flat: bool) -> Result<Patch, Error> {
        let Patch { rim: vertices, disc, .. } = self.span(border)?;
        let rim = Rim { mesh: self, vertices };
        let mut disc = refine::refine(&disc, &rim)?;
        let is_fair = is_flat || fair::fair(&mut disc, &rim);
        Ok(Patch { rim: rim.vertices, disc, is_fair })
    }

    /// A patch that adds no vertex unless it must.
    pub(crate) fn span(&self, border: &[HalfEdgeId]) -> Result<Patch, Error> {
        let rim = Rim { mesh: self, vertices: border.iter().rev().map(|&side| self.tail(side)).collect() };
        Ok(Patch { disc: span::span(&rim)?, rim: rim.vertices, is_fair: true })
    }
}

impl Rim<'_> {
    /// Whether two vertices of the patch are rim vertices that the mesh around it joins already.
    fn joins(&self, a: usize, b: usize) -> bool {
        self.vertices.get(a).zip(self.vertices.get(b)).is_some_and(|(&a, &b)| self.mesh.are_joined(a, b))
    }
}
