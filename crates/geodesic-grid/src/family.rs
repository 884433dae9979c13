//! A family of geodesics that leave one spine at right angles and equal steps.

use std::f64::consts::{FRAC_PI_2, PI};

use rayon::prelude::*;
use scan_mesh::Mesh;

use crate::gap::Borders;
use crate::trace::{Ray, Segment, Stop, follow};

/// No geodesic crosses more gaps than this.
const MOST_GAPS: usize = 256;

/// One of the two halves of a geodesic, running away from the spine.
pub(crate) struct Arm {
    /// The number of steps along the spine from the origin, which is the geodesic's constant coordinate.
    pub step: i32,
    pub segments: Vec<Segment>,
}

pub(crate) struct Tracer<'a> {
    pub mesh: &'a Mesh,
    pub borders: &'a Borders,
    pub spacing: f64,
    /// No geodesic is longer.
    pub reach: f64,
}

/// Where a path is off the mesh: its length so far, and the ray along which it left.
type Exit = (f64, Ray);

impl Tracer<'_> {
    /// The arms of all geodesics across the spine through `origin`.
    pub fn family(&self, origin: Ray) -> Vec<Arm> {
        let mut starts = Vec::new();
        for (sign, ray) in [(1, origin), (-1, origin.turned(PI))] {
            let (spine, exits) = self.path(ray, true);
            for step in i32::from(sign < 0)..=(self.reach / self.spacing) as i32 {
                let length = f64::from(step) * self.spacing;
                let segment = spine[..spine.partition_point(|segment| segment.start <= length)].last();
                // Past a border the spine runs on through the unrolled plane, to reach parts that lie to its side.
                let start = match segment.filter(|segment| length <= segment.start + segment.length) {
                    Some(segment) => Some((segment.ray.advanced(length - segment.start), true)),
                    None => {
                        exits.iter().rfind(|exit| exit.0 <= length).map(|(at, ray)| (ray.advanced(length - at), false))
                    }
                };
                if let Some((ray, is_inside)) = start {
                    starts.extend([FRAC_PI_2, -FRAC_PI_2].map(|turn| (sign * step, ray.turned(turn), is_inside)));
                }
            }
        }
        starts.par_iter().map(|&(step, ray, is_inside)| Arm { step, segments: self.path(ray, is_inside).0 }).collect()
    }

    /// A geodesic, continued across gaps.
    fn path(&self, mut ray: Ray, is_inside: bool) -> (Vec<Segment>, Vec<Exit>) {
        let mut segments = Vec::new();
        let mut exits = Vec::new();
        let mut length = 0.0;
        for gaps in 0..MOST_GAPS {
            if gaps > 0 || !is_inside {
                exits.push((length, ray));
                let Some((entry, width)) = self.borders.cross(ray).filter(|(_, width)| length + width < self.reach)
                else {
                    break;
                };
                ray = entry;
                length += width;
            }
            let (Stop::Border(_), outside) = follow(self.mesh, ray, [length, self.reach], &mut segments) else { break };
            ray = outside;
            length = segments.last().map_or(length, |last| last.start + last.length);
        }
        segments.retain(|segment| segment.length > 0.0);
        (segments, exits)
    }
}
