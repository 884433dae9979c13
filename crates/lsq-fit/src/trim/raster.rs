//! A black-and-white image. Pixel (x, y) is centred on those whole coordinates.

use bspline_core::Point2;

pub(crate) struct Raster {
    pub width: usize,
    pub pixels: Vec<bool>,
}

impl Raster {
    /// The index of the pixel that holds a point of the image.
    #[inline]
    pub fn index(&self, at: Point2<f64>) -> usize {
        (at.y + 0.5) as u32 as usize * self.width + (at.x + 0.5) as u32 as usize
    }

    pub fn centre(&self, index: usize) -> Point2<f64> {
        Point2::new((index % self.width) as f64, (index / self.width) as f64)
    }

    pub fn draw_line(&mut self, from: Point2<f64>, to: Point2<f64>) {
        let steps = (to - from).amax() as usize + 1;
        for step in 0..=steps {
            let index = self.index(from.lerp(&to, step as f64 / steps as f64));
            self.pixels[index] = true;
        }
    }

    /// Sets the pixels whose centres the triangle covers.
    pub fn fill_triangle(&mut self, mut corners: [Point2<f64>; 3]) {
        corners.sort_by(|a, b| a.y.total_cmp(&b.y));
        let [low, middle, high] = corners;
        for row in low.y.ceil() as usize..=high.y as usize {
            let y = row as f64;
            let cross = |a: Point2<f64>, b: Point2<f64>| {
                if b.y > a.y { a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y) } else { a.x }
            };
            let long = cross(low, high);
            let short = if y < middle.y { cross(low, middle) } else { cross(middle, high) };
            let columns = long.min(short).ceil() as usize..long.max(short) as usize + 1;
            self.pixels[row * self.width..][columns].fill(true);
        }
    }

    /// A number for each set pixel, the same within each piece that is joined by sides or corners, and the number
    /// of pieces. No pixel of the image's frame may be set.
    pub fn pieces(&self) -> (Vec<u32>, usize) {
        let mut labels = vec![u32::MAX; self.pixels.len()];
        let mut count = 0;
        let mut stack = Vec::new();
        for seed in 0..self.pixels.len() {
            if !self.pixels[seed] || labels[seed] != u32::MAX {
                continue;
            }
            stack.push(seed);
            while let Some(start) = stack.pop() {
                if labels[start] != u32::MAX {
                    continue;
                }
                let left = start + 1 - self.pixels[..=start].iter().rev().take_while(|&&set| set).count();
                let right = start + self.pixels[start..].iter().take_while(|&&set| set).count();
                labels[left..right].fill(count);
                for first in [left - 1 - self.width, left - 1 + self.width] {
                    let begins_run = |&k: &usize| self.pixels[k] && (k == first || !self.pixels[k - 1]);
                    stack.extend((first..first + right - left + 2).filter(begins_run));
                }
            }
            count += 1;
        }
        (labels, count as usize)
    }

    /// Each pixel's squared distance to the nearest one of the given colour, exact up to `reach` squared.
    pub fn squared_distances(&self, colour: bool, reach: u8) -> Vec<u8> {
        let mut squared: Vec<u8> = self.pixels.iter().map(|&set| if set == colour { 0 } else { u8::MAX }).collect();
        for stride in [1, self.width] {
            let source = squared.clone();
            for step in 1..=reach {
                let shift = usize::from(step) * stride;
                let relax = |(own, other): (&mut u8, &u8)| *own = (*own).min(other.saturating_add(step * step));
                squared[shift..].iter_mut().zip(&source).for_each(relax);
                squared.iter_mut().zip(&source[shift..]).for_each(relax);
            }
        }
        squared
    }
}
