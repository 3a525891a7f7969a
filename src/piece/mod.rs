//! Bending, repeating and extruding straight models.
