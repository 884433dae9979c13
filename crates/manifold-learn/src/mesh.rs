use bspline_core::Frame;
use nalgebra::{Point3, Vector3};
use pointcloud::KdTree;

use crate::frame::into_frame;
use crate::graph::Graph;
use crate::{Error, Flattening};

/// A mesh, centred and scaled, without unused vertices or triangles that repeat one.
pub(crate) struct Mesh {
    pub frame: Frame,
    pub points: Vec<Point3<f64>>,
    pub triangles: Vec<[u32; 3]>,
    /// Where each given vertex went; `u32::MAX` if it is unused.
    pub places: Vec<u32>,
}

impl Mesh {
    pub fn new(given: &[Point3<f64>], triangles: &[[u32; 3]]) -> Result<Self, Error> {
        let (frame, local) = into_frame(given)?;
        if let Some(triangle) = triangles.iter().position(|corners| corners.iter().any(|&i| i as usize >= given.len()))
        {
            return Err(Error::VertexIndex(triangle));
        }
        let mut places = vec![u32::MAX; given.len()];
        let mut points = Vec::new();
        let mut place = |vertex: u32| {
            if places[vertex as usize] == u32::MAX {
                places[vertex as usize] = points.len() as u32;
                points.push(local[vertex as usize]);
            }
            places[vertex as usize]
        };
        let triangles: Vec<_> = triangles
            .iter()
            .filter(|[a, b, c]| a != b && b != c && c != a)
            .map(|corners| corners.map(&mut place))
            .collect();
        pointcloud::check_surface(&points).map_err(|_| Error::NoArea)?;
        Ok(Self { frame, points, triangles, places })
    }

    pub fn sides(&self) -> impl Iterator<Item = [u32; 2]> + Clone + '_ {
        self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
    }

    pub fn normals(&self) -> Vec<Vector3<f64>> {
        let mut sums = vec![Vector3::zeros(); self.points.len()];
        for corners in &self.triangles {
            let [a, b, c] = corners.map(|corner| self.points[corner as usize]);
            let normal = (b - a).cross(&(c - a));
            for &corner in corners {
                sums[corner as usize] += normal;
            }
        }
        sums.iter().map(|sum| sum.try_normalize(0.0).unwrap_or_else(Vector3::z)).collect()
    }

    /// The boundary loops of a disc with holes, longest first, each with the surface on its left.
    pub fn disc_borders(&self) -> Result<Vec<Vec<u32>>, Error> {
        let mut sides: Vec<_> = self.sides().collect();
        sides.sort_unstable();
        let given =
            |vertex: u32| Error::NotManifold(self.places.iter().position(|&place| place == vertex).unwrap_or(0));
        if let Some(repeated) = sides.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(given(repeated[0][0]));
        }
        let mut next = vec![None; self.points.len()];
        let mut open_sides = 0;
        for &[from, to] in sides.iter().filter(|&&[from, to]| sides.binary_search(&[to, from]).is_err()) {
            open_sides += 1;
            if next[from as usize].replace(to).is_some() {
                return Err(given(from));
            }
        }
        let mut loops: Vec<Vec<u32>> = (0..next.len() as u32)
            .map(|start| std::iter::successors(next[start as usize].take(), |&at| next[at as usize].take()).collect())
            .filter(|border: &Vec<u32>| !border.is_empty())
            .collect();
        let components = Graph::new(&self.points, self.sides()).pieces().len();
        let edges = (sides.len() + open_sides) / 2;
        let twice_handles =
            (2 * components + edges).saturating_sub(self.points.len() + self.triangles.len() + loops.len());
        if components > 1 || loops.is_empty() || twice_handles > 0 {
            return Err(Error::NotADisc { components, borders: loops.len(), handles: twice_handles / 2 });
        }
        loops.sort_by_cached_key(|border| std::cmp::Reverse(side_lengths(&self.points, border).sum::<f64>().to_bits()));
        Ok(loops)
    }

    /// Puts a result back in the order of the given vertices. Unused ones follow the nearest used one.
    pub fn restore(&self, given: &[Point3<f64>], mut flattening: Flattening) -> Flattening {
        let tree = KdTree::new(if self.points.len() < given.len() { &self.points } else { &[] });
        let nearest = |point| tree.nearest(&self.frame.to_local(point)).map_or(0, |near| near.index);
        let uv = &flattening.parameterization.uv;
        let places = self.places.iter().zip(given);
        flattening.parameterization.uv = places
            .map(|(&place, point)| uv.get(place as usize).copied().unwrap_or_else(|| uv[nearest(point)]))
            .collect();
        flattening
    }
}

/// Each vertex of a loop with the one after it.
pub(crate) fn closed_pairs(border: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    border.iter().zip(border.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

pub(crate) fn side_lengths(points: &[Point3<f64>], border: &[u32]) -> impl Iterator<Item = f64> {
    closed_pairs(border).map(|[a, b]| (points[b as usize] - points[a as usize]).norm())
}
