//! The marble and the camera, against closed forms and on the real world.

mod camera;
mod marble;
mod shapes;
mod walker;
mod world;
