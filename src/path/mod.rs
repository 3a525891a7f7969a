//! Curves with frames, width and banking, addressed by arc length.
//!
//! ```
//! use yonder::path::{Path, Section};
//!
//! let sections = [Section::straight(100.0), Section::curve(50.0, 1.5).bank(-0.3)];
//! let path = Path::sections([0.0, 0.0, 0.0], 0.0, sections).width(10.0).build()?;
//! assert!((path.length() - 175.0).abs() < 0.001);
//! assert!((path.at(40.0)?.point[2] - 40.0).abs() < 0.001);
//! # Ok::<(), yonder::Error>(())
//! ```

mod bank;
mod builder;
mod climb;
mod crossing;
mod curve;
mod ease;
mod flush;
mod frames;
mod knot;
mod node;
mod sample;
mod section;
mod span;
mod spline;
mod thin;

pub use builder::PathBuilder;
pub use curve::{Frame, Path, Warning, WarningKind};
pub use frames::Framing;
pub(crate) use knot::Knot;
pub(crate) use node::WIDTHS;
pub use node::{Node, Variant};
pub(crate) use sample::{Cursor, Fineness, Place, TOLERANCES};
pub use section::Section;
pub(crate) use span::{Motion, Ring, Span, bend_at, join};
