//! The points that a path is drawn through.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use crate::error::{Result, check_point, check_range};

/// Metres: from a cable to a runway apron.
pub(crate) const WIDTHS: RangeInclusive<f64> = 0.01..=1000.0;
/// Radians: room for a corkscrew of many turns.
pub(super) const BANKS: RangeInclusive<f64> = -100.0 * TAU..=100.0 * TAU;

/// A point on a path, and what the path is like there. Any `[f64; 3]` converts into one.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Metres.
    pub position: [f64; 3],
    /// Metres from edge to edge, 0.01 to 1,000. `None` takes the path's width.
    pub width: Option<f64>,
    /// Metres from `position` leftward to the middle of the road, within ±1,000.
    pub offset: f64,
    /// Radians; positive raises the left edge, so a left turn wants a negative one.
    pub bank: f64,
    /// Which piece of a theme is laid from here to the next node.
    pub variant: Variant,
    /// The Bézier handles before and after it, as positions. `None` chooses smooth ones.
    pub handles: Option<[[f64; 3]; 2]>,
}

impl Node {
    /// A level, plain node of the path's own width.
    pub fn new(position: impl Into<[f64; 3]>) -> Self {
        Self {
            position: position.into(),
            width: None,
            offset: 0.0,
            bank: 0.0,
            variant: Variant::Plain,
            handles: None,
        }
    }

    /// Sets the width, in metres.
    #[must_use]
    pub fn width(mut self, width: f64) -> Self {
        self.width = Some(width);
        self
    }

    /// Sets the metres to each edge, as circuit data gives them. The path runs midway between.
    #[must_use]
    pub fn widths(mut self, left: f64, right: f64) -> Self {
        (self.width, self.offset) = (Some(left + right), (left - right) / 2.0);
        self
    }

    /// Sets the bank, in radians.
    #[must_use]
    pub fn bank(mut self, bank: f64) -> Self {
        self.bank = bank;
        self
    }

    /// Sets the variant from here to the next node.
    #[must_use]
    pub fn variant(mut self, variant: Variant) -> Self {
        self.variant = variant;
        self
    }

    /// Sets the positions of its Bézier handles.
    #[must_use]
    pub fn handles(mut self, before: impl Into<[f64; 3]>, after: impl Into<[f64; 3]>) -> Self {
        self.handles = Some([before.into(), after.into()]);
        self
    }

    pub(crate) fn check(&self) -> Result<()> {
        check_point("position", self.position)?;
        if let Some(width) = self.width {
            check_range("width", width, WIDTHS)?;
        }
        check_range("offset", self.offset, -WIDTHS.end()..=*WIDTHS.end())?;
        check_range("bank", self.bank, BANKS)?;
        for handle in self.handles.into_iter().flatten() {
            check_point("handles", handle)?;
        }
        Ok(())
    }
}

impl<T: Into<[f64; 3]>> From<T> for Node {
    fn from(position: T) -> Self {
        Self::new(position)
    }
}

/// Which piece of a [`Theme`](crate::piece::Theme) a stretch of track is made of.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// A deck with a wall on each side. It stands in for any variant that a theme lacks.
    #[default]
    Plain,
    /// A deck alone.
    WallLess,
    /// A see-through deck with walls.
    Grated,
    /// One of your own.
    Custom(u8),
}

/// A checked node with its defaults filled in.
#[derive(Debug, Clone, Copy)]
pub(super) struct Control {
    pub point: glam::DVec3,
    /// Relative to `point`.
    pub handles: Option<[glam::DVec3; 2]>,
    pub half_width: f64,
    pub offset: f64,
    pub bank: f64,
    pub variant: Variant,
    /// The number of the node or section that it came from.
    pub node: u32,
}

impl Control {
    pub fn new(index: usize, node: &Node, width: f64) -> Self {
        let point = glam::DVec3::from(node.position);
        Self {
            point,
            handles: (node.handles).map(|both| both.map(|at| glam::DVec3::from(at) - point)),
            half_width: node.width.unwrap_or(width) / 2.0,
            offset: node.offset,
            bank: node.bank,
            variant: node.variant,
            node: index as u32,
        }
    }
}
