use nalgebra::{Point3, Vector2, Vector3};
use pointcloud::{KdTree, NeighbourGraph, NormalOptions, tangents};
use rayon::prelude::*;

use crate::Error;
use crate::graph::Graph;

/// Enough to show a fold a few hundredths of the surface wide.
pub(crate) const USUAL_NODES: usize = 4000;
/// Of a triangle's angle at the node. Slivers along the border have no reliable orientation.
const LEAST_SINE: f64 = 0.25;
/// Of a triangle in space, as a share of its longest side, for the same reason.
const LEAST_HEIGHT: f64 = 0.03;
/// The cosine between a triangle's normal and its corners'. Below it the triangle joins two sheets.
const LEAST_AGREEMENT: f64 = 0.2;
/// The squared cosine of 60°. A neighbour more steeply off the tangent plane is on another sheet.
const LEAST_IN_PLANE: f64 = 0.25;
/// So is one whose normal has a lower cosine with the node's.
const OPPOSED: f64 = -0.2;
/// Fewer are not worth handing to a thread.
const NODES_PER_TASK: usize = 256;

/// An even subsample of a cloud, with what stands in for a mesh on it.
pub(crate) struct Skeleton {
    /// The nodes' indices in the cloud.
    pub indices: Vec<usize>,
    pub nodes: Vec<Point3<f64>>,
    pub normals: Vec<Vector3<f64>>,
    pub neighbours: NeighbourGraph,
    /// The Delaunay triangles round each node in its own tangent plane, turning with its normal.
    ///
    /// They need not form a mesh: where neighbours disagree, both versions are kept (Sharp and Crane 2020).
    pub triangles: Vec<[u32; 3]>,
}

/// A neighbour in a node's tangent plane, inverted in a circle about the node.
#[derive(Clone, Copy)]
struct Image {
    place: Vector2<f64>,
    node: u32,
    /// It rises with the angle from the nearest neighbour, whose own is -1.
    bearing: f64,
}

impl Skeleton {
    pub fn new(points: &[Point3<f64>], most_nodes: usize, neighbours: Option<usize>) -> Result<Self, Error> {
        let thinned = pointcloud::thin(points, most_nodes);
        let tree = KdTree::new(&thinned.iter().map(|&index| points[index]).collect::<Vec<_>>());
        let indices: Vec<_> = tree.order().map(|place| thinned[place]).collect();
        let nodes: Vec<_> = indices.iter().map(|&index| points[index]).collect();
        let normals = pointcloud::normals(&nodes, &NormalOptions::default())?;
        let k = neighbours.unwrap_or_else(|| pointcloud::neighbour_count(&tree));
        let bare = Self { indices, neighbours: NeighbourGraph::new(&nodes, k)?, nodes, normals, triangles: Vec::new() };
        Ok(Self { triangles: bare.triangulate(), ..bare })
    }

    pub fn pairs(&self) -> impl Iterator<Item = [u32; 2]> + Clone + '_ {
        (0..self.nodes.len())
            .flat_map(|node| self.neighbours.neighbours(node).iter().map(move |&other| [node as u32, other]))
    }

    fn triangulate(&self) -> Vec<[u32; 3]> {
        let fan = |ring: &mut Vec<Image>, node: usize| {
            self.delaunay_ring(node, ring);
            let corners = ring.iter().zip(ring.iter().cycle().skip(1));
            let sound = corners.filter(|(a, b)| a.place.perp(&b.place) > LEAST_SINE * a.place.norm() * b.place.norm());
            sound.map(|(a, b)| least_first([node as u32, a.node, b.node])).collect::<Vec<_>>()
        };
        let fans = (0..self.nodes.len()).into_par_iter().with_min_len(NODES_PER_TASK).map_init(Vec::new, fan);
        let mut triangles: Vec<_> = fans.flatten_iter().filter(|triangle| self.follows_normals(triangle)).collect();
        triangles.par_sort_unstable();
        triangles.dedup();
        triangles
    }

    /// The neighbours that no chain of triangles holds together.
    pub fn loose_pairs(&self) -> Vec<[u32; 2]> {
        let mut labels = vec![0; self.nodes.len()];
        let pieces = Graph::new(&self.nodes, self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c]])).pieces();
        pieces.iter().enumerate().for_each(|(label, piece)| piece.iter().for_each(|&node| labels[node] = label));
        self.pairs().filter(|&[a, b]| labels[a as usize] != labels[b as usize]).collect()
    }

    fn follows_normals(&self, triangle: &[u32; 3]) -> bool {
        let [a, b, c] = triangle.map(|node| self.nodes[node as usize]);
        let normal = (b - a).cross(&(c - a));
        let longest_squared = [b - a, c - b, a - c].iter().map(Vector3::norm_squared).fold(0.0, f64::max);
        normal.norm() > LEAST_HEIGHT * longest_squared
            && triangle.iter().all(|&node| self.normals[node as usize].dot(&normal) > LEAST_AGREEMENT * normal.norm())
    }

    /// A node's Delaunay neighbours, anticlockwise: the convex hull of its neighbours inverted in a circle about it.
    fn delaunay_ring(&self, node: usize, ring: &mut Vec<Image>) {
        let [s, t] = tangents(&self.normals[node]);
        ring.clear();
        for &other in self.neighbours.neighbours(node) {
            let chord = self.nodes[other as usize] - self.nodes[node];
            let flat = Vector2::new(chord.dot(&s), chord.dot(&t));
            if flat.norm_squared() > LEAST_IN_PLANE * chord.norm_squared()
                && self.normals[other as usize].dot(&self.normals[node]) > OPPOSED
            {
                ring.push(Image { place: flat / (flat.norm() * chord.norm()), node: other, bearing: -1.0 });
            }
        }
        let Some((nearest, others)) = ring.split_first_mut() else { return };
        for image in others {
            let cosine = nearest.place.dot(&image.place) / (nearest.place.norm() * image.place.norm());
            image.bearing = if nearest.place.perp(&image.place) >= 0.0 { 1.0 - cosine } else { 3.0 + cosine };
        }
        ring.sort_unstable_by(|a, b| a.bearing.total_cmp(&b.bearing));
        ring.push(ring[0]);
        let mut kept = 1;
        for next in 1..ring.len() {
            while kept >= 2 {
                let [a, b, c] = [ring[kept - 2].place, ring[kept - 1].place, ring[next].place];
                if a.perp(&c) <= 0.0 || (b - a).perp(&(c - a)) > 0.0 {
                    break;
                }
                kept -= 1;
            }
            ring[kept] = ring[next];
            kept += 1;
        }
        ring.truncate(kept - 1);
    }
}

fn least_first(mut triangle: [u32; 3]) -> [u32; 3] {
    let least = (0..3).min_by_key(|&corner| triangle[corner]).unwrap_or(0);
    triangle.rotate_left(least);
    triangle
}
