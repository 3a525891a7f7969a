//! Lays a piece along a run of spans, in full or as seen from afar.

use glam::DVec3;

use super::Piece;
use super::placer::{Canvas, Look, Placer, check_vertices};
use crate::error::{Result, check_point, check_range};
use crate::mesh::Model;
use crate::path::{Fineness, Path, Span, TOLERANCES};

/// The widest face of a built-in deck, as a share of its width.
const ELASTIC_STRIP: f64 = 1.0 / 6.0;

/// How to turn a path into triangles.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LaySettings {
    /// Metres by which the mesh may leave the true surface, 0.0001 to 100; 0.01 by default.
    /// Too high: turns show corners. Too low: many triangles, most of all where the bank changes.
    pub tolerance: f64,
    /// The world position that the vertices are relative to; zero by default. Too far from the
    /// path: `f32` vertices lose precision, about 1 mm at 10 km.
    pub origin: [f64; 3],
}

impl Default for LaySettings {
    fn default() -> Self {
        Self { tolerance: 0.01, origin: [0.0; 3] }
    }
}

impl LaySettings {
    /// Gives the origin.
    pub(super) fn check(&self) -> Result<DVec3> {
        check_range("tolerance", self.tolerance, TOLERANCES)?;
        Ok(check_point("origin", self.origin)?.into())
    }
}

/// Spans that take one piece, with a whole number of its tiles and of its textures.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub spans: &'a [Span],
    /// Whether the piece stops at the start and at the end.
    pub caps: [bool; 2],
    pub origin: DVec3,
    pub tolerance: f64,
    /// 1 close up. From afar, tiles are drawn out this many times and trim is left off.
    pub stretch: f64,
}

impl<'a> Run<'a> {
    pub(super) fn whole(path: &'a Path, settings: &LaySettings) -> Result<Self> {
        Ok(Self {
            spans: path.spans(),
            caps: [!path.is_closed(); 2],
            origin: settings.check()?,
            tolerance: settings.tolerance,
            stretch: 1.0,
        })
    }

    pub(super) fn length(&self) -> f64 {
        self.spans.iter().map(|span| span.length).sum()
    }
}

impl Piece {
    /// Repeats it along `path` a whole number of times, at the path's width, as one mesh for each
    /// material. Up to 30 million vertices.
    pub fn lay(&self, path: &Path, settings: &LaySettings) -> Result<Model> {
        let mut model = Model::default();
        self.lay_run(&Run::whole(path, settings)?, &mut model)?;
        Ok(model)
    }

    /// One straight tile from Z = 0, widened or narrowed to `width` metres.
    pub fn model(&self, width: f64) -> Result<Model> {
        let path = Path::through([[0.0; 3], [0.0, 0.0, self.length()]]).width(width).build()?;
        let mut model = Model::default();
        let run = Run { caps: [false; 2], ..Run::whole(&path, &LaySettings::default())? };
        self.lay_run(&run, &mut model)?;
        Ok(model)
    }

    pub(super) fn lay_run(&self, run: &Run, canvas: &mut impl Canvas) -> Result<()> {
        let (widening, fineness) = (&self.widening, self.fineness(run.tolerance));
        if !self.ribbons.is_empty() {
            let vertices = fineness.count(run.spans) * self.ring_vertices();
            check_vertices(vertices)?;
            let rings: Vec<(Placer, f64)> = (fineness.places(run.spans).into_iter())
                .map(|at| {
                    (Placer::new(run.spans, at, widening, self.reach, run.origin), at.distance)
                })
                .collect();
            let length = run.length();
            canvas.lay_parts(&self.ribbons, vertices, |ribbon, canvas| {
                let v_rate = (length / ribbon.uv_length).round().max(1.0) / length;
                let mesh = canvas.mesh_for(Look::textured(&ribbon.material));
                let placers = rings.iter().map(|(placer, distance)| (placer, distance * v_rate));
                ribbon.sweep(widening, placers, mesh);
                for (end, ring) in [0, rings.len() - 1].into_iter().enumerate() {
                    if run.caps[end] {
                        ribbon.add_cap(widening, &rings[ring].0, end == 1, mesh);
                    }
                }
            });
        }
        if self.shows_tile(run.stretch) {
            self.tile.lay(run, (widening, self.reach), &fineness, run.stretch, canvas)?;
        }
        Ok(())
    }

    /// About how many vertices a metre has, laid where the path is `span`.
    pub(crate) fn vertices_per_metre(&self, span: &Span, tolerance: f64, stretch: f64) -> f64 {
        let cuts = self.fineness(tolerance).density(span);
        let tiles = 1.0 / (self.length() * stretch);
        let repeated = if self.shows_tile(stretch) { self.tile.vertices(tiles, cuts) } else { 0.0 };
        (cuts + 0.5 / span.length.max(10.0)) * self.ring_vertices() + repeated
    }

    fn shows_tile(&self, stretch: f64) -> bool {
        !self.tile.model.meshes.is_empty() && (self.ribbons.is_empty() || stretch == 1.0)
    }

    fn ring_vertices(&self) -> f64 {
        self.ribbons.iter().map(|ribbon| ribbon.vertices.len() as f64).sum()
    }

    fn fineness(&self, tolerance: f64) -> Fineness {
        Fineness {
            strip: if self.widening.elastic { ELASTIC_STRIP } else { 1.0 },
            ..Fineness::new(tolerance)
        }
    }
}
