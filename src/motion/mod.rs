//! A marble, a walker and a camera, on any collider.
