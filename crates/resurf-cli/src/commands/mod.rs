//! One file for each command: its arguments, and what it does with them.

mod auto;
mod check;
mod completions;
mod convert;
mod demo;
mod fit;
mod implicit;
mod info;
mod normals;
mod part;
mod segment;

pub use auto::Auto;
pub use check::Check;
pub use completions::Completions;
pub use convert::Convert;
pub use demo::Demo;
pub use fit::Fit;
pub use implicit::Implicit;
pub use info::Info;
pub use normals::Normals;
pub use part::Part;
pub use segment::Segment;
