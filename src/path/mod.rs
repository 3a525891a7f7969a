//! Curves with frames and banking, addressed by arc length.
