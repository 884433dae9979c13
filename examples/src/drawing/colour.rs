use std::fmt;

/// Red, green and blue.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Colour([u8; 3]);

impl Colour {
    /// For what a method makes.
    pub const SKY: Self = Self([140, 190, 240]);
    /// For what it is given.
    pub const STONE: Self = Self([205, 208, 214]);
    /// For points.
    pub const BLUE: Self = Self([56, 132, 220]);
    /// For what the eye should go to.
    pub const ORANGE: Self = Self([240, 110, 30]);
    /// For lines on a surface.
    pub const INK: Self = Self([35, 65, 110]);
    /// For captions, and lines on the background.
    pub const GREY: Self = Self([125, 133, 144]);

    /// One of a few colours that are easy to tell apart.
    pub fn nth(index: usize) -> Self {
        const ALL: [[u8; 3]; 6] =
            [[100, 165, 235], [245, 165, 85], [105, 195, 150], [200, 145, 215], [225, 200, 90], [235, 125, 130]];
        Self(ALL[index % ALL.len()])
    }

    /// This share of the way to another.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let mix = |from: u8, to: u8| f64::from(from) + share * (f64::from(to) - f64::from(from));
        Self([0, 1, 2].map(|channel| mix(self.0[channel], other.0[channel]).round() as u8))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}
