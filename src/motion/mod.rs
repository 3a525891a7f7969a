//! Things that move over any [`Collider`](crate::Collider), and a camera to follow them.
//!
//! A heading is in radians from +Z toward +X, so turning left raises it.

mod camera;
mod clock;
mod marble;
mod marble_settings;
mod touch;
mod walker;
mod walker_body;
mod walker_settings;

pub use camera::{FollowCamera, FollowSettings};
pub use clock::STEP;
pub use marble::{Marble, MarbleInput};
pub use marble_settings::MarbleSettings;
pub use walker::{Walker, WalkerInput};
pub use walker_settings::WalkerSettings;
