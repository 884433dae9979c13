use nalgebra::Point3;
use pointcloud::KdTree;

/// Links are made up to this many times the least squared gap: twice the distance.
const BRIDGE_REACH: f64 = 4.0;
/// Each round joins this many times as many pieces as the last.
const QUOTA_GROWTH: f64 = 1.1;

/// An undirected graph in compressed rows, with the length of each edge.
pub(crate) struct Graph {
    starts: Vec<usize>,
    edges: Vec<(u32, f32)>,
}

impl Graph {
    /// Joins each pair both ways. Repeats are merged.
    pub fn new(points: &[Point3<f64>], pairs: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        let both_ways = pairs.filter(|[a, b]| a != b).flat_map(|[a, b]| [(a as usize, b), (b as usize, a)]);
        let mut ends = vec![0; points.len() + 1];
        both_ways.clone().for_each(|(from, _)| ends[from + 1] += 1);
        (1..ends.len()).for_each(|node| ends[node] += ends[node - 1]);
        let mut targets = vec![0; ends[points.len()]];
        both_ways.for_each(|(from, to)| {
            targets[ends[from]] = to;
            ends[from] += 1;
        });
        let mut starts = vec![0];
        let mut edges = Vec::with_capacity(targets.len() / 2);
        let mut last_source = vec![usize::MAX; points.len()];
        let mut start = 0;
        for (node, &end) in ends[..points.len()].iter().enumerate() {
            for &to in &targets[start..end] {
                if std::mem::replace(&mut last_source[to as usize], node) != node {
                    edges.push((to, (points[to as usize] - points[node]).norm() as f32));
                }
            }
            starts.push(edges.len());
            start = end;
        }
        Self { starts, edges }
    }

    #[inline]
    pub fn edges(&self, node: usize) -> &[(u32, f32)] {
        &self.edges[self.starts[node]..self.starts[node + 1]]
    }

    /// The nodes of each connected piece, largest piece first.
    pub fn pieces(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.starts.len() - 1];
        let mut pieces = Vec::new();
        for seed in 0..seen.len() {
            if std::mem::replace(&mut seen[seed], true) {
                continue;
            }
            let mut piece = vec![seed];
            let mut next = 0;
            while let Some(&node) = piece.get(next) {
                let neighbours = self.edges(node).iter().map(|edge| edge.0 as usize);
                piece.extend(neighbours.filter(|&other| !std::mem::replace(&mut seen[other], true)));
                next += 1;
            }
            pieces.push(piece);
        }
        pieces.sort_by_key(|piece| std::cmp::Reverse(piece.len()));
        pieces
    }
}

/// Edges that join the pieces into one. Each piece is linked wherever it comes nearly as close to those already
/// joined as it does anywhere, since a single link would be a hinge.
pub(crate) fn bridges(points: &[Point3<f64>], mut pieces: Vec<Vec<usize>>) -> Vec<[u32; 2]> {
    let mut joined = pieces.remove(0);
    let mut bridges = Vec::new();
    // Each round takes the nearest pieces, and ever more of them, so that there are few rounds.
    let mut quota = 1.0;
    while !pieces.is_empty() {
        let tree = KdTree::new(&joined.iter().map(|&node| points[node]).collect::<Vec<_>>());
        let link =
            |&node: &usize| tree.nearest(&points[node]).map(|near| (near.distance_squared, node, joined[near.index]));
        let mut linked: Vec<_> = pieces
            .drain(..)
            .map(|piece| {
                let links: Vec<_> = piece.iter().filter_map(link).collect();
                (links.iter().map(|link| link.0).fold(f64::INFINITY, f64::min), links, piece)
            })
            .collect();
        linked.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (rank, (gap, links, piece)) in linked.into_iter().enumerate() {
            if (rank as f64) < quota {
                bridges.extend(
                    links.iter().filter(|link| link.0 <= BRIDGE_REACH * gap).map(|link| [link.1 as u32, link.2 as u32]),
                );
                joined.extend(piece);
            } else {
                pieces.push(piece);
            }
        }
        quota *= QUOTA_GROWTH;
    }
    bridges
}
