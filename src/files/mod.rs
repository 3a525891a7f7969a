//! World files, models, centre lines and heightmaps.
