//! Bending, repeating and extruding straight models.

mod asphalt;
mod bend;
mod kit;
mod lay;
mod neon;
mod outline;
mod placer;
mod profile;
mod ribbon;
mod slice;
mod solid;
mod template;
mod theme;
mod tiles;
mod widen;

pub(crate) use bend::sinc;
pub use bend::{Bend, Keep};
pub(crate) use kit::painted;
pub use lay::LaySettings;
pub(crate) use lay::Run;
pub(crate) use outline::{Edge, Outline};
pub(crate) use placer::{Canvas, Look};
pub use profile::Profile;
pub(crate) use slice::{even_planes, slice};
pub use template::Piece;
pub use theme::Theme;
pub(crate) use widen::Fit;
