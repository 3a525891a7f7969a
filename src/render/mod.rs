//! Draws stream events with OpenGL 3.3.
