use nalgebra::Point3;

use crate::{KdTree, thin_to_spacing};

/// Points within this share of the reach of one another are taken together, which bounds the work.
const GRAIN: f64 = 0.25;

/// The groups of points that gaps wider than about `reach` keep apart, as ascending indices, the largest first.
///
/// A gap below half of `reach` never parts two groups, and one above `reach` always does. Points that are not finite
/// are in none. It takes O(n log n).
pub fn clusters(points: &[Point3<f64>], reach: f64) -> Vec<Vec<usize>> {
    let hubs: Vec<_> = thin_to_spacing(points, GRAIN * reach).into_iter().map(|index| points[index]).collect();
    let tree = KdTree::new(&hubs);
    let mut group_of = vec![None; hubs.len()];
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut found = Vec::new();
    for seed in 0..hubs.len() {
        if group_of[seed].is_some() {
            continue;
        }
        group_of[seed] = Some(groups.len());
        let mut pending = vec![seed];
        while let Some(hub) = pending.pop() {
            tree.within(&hubs[hub], reach, &mut found);
            for near in &found {
                if group_of[near.index].replace(groups.len()).is_none() {
                    pending.push(near.index);
                }
            }
        }
        groups.push(Vec::new());
    }
    for (index, point) in points.iter().enumerate() {
        if let Some(group) = tree.nearest(point).and_then(|hub| group_of[hub.index]) {
            groups[group].push(index);
        }
    }
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    groups
}
