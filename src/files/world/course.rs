//! The entries of a track's `nodes` and `sections`.

use std::ops::RangeInclusive;

use toml_edit::Value;

use super::fields::{Field, FromField};
use super::rewrite::{Entry, Keys, degrees, number, numbers};
use crate::error::Result;
use crate::path::{Node, Section, Variant};

/// Degrees: room for a corkscrew or a helix of a hundred turns.
pub(super) const ANGLES: RangeInclusive<f64> = -36_000.0..=36_000.0;
const VARIANTS: [(&str, Variant); 3] =
    [("plain", Variant::Plain), ("wall_less", Variant::WallLess), ("grated", Variant::Grated)];

impl FromField<'_> for Variant {
    fn from_field(field: Field) -> Result<Self> {
        match field.value().and_then(Value::as_integer).map(u8::try_from) {
            Some(Ok(number)) => Ok(Self::Custom(number)),
            Some(Err(_)) => Err(field.is_not("a name, or a number from 0 to 255")),
            None => field.choice(&VARIANTS),
        }
    }
}

/// A table, or just `[x, y, z]`.
impl FromField<'_> for Node {
    fn from_field(field: Field) -> Result<Self> {
        if !field.is_table() {
            let position: [f64; 3] = field.read().map_err(|_| {
                field.is_not("a list in which each node is [x, y, z] or { position = [x, y, z] }")
            })?;
            let node = Self::new(position);
            return node.check().map(|()| node).map_err(|error| field.blame(error));
        }
        let fields = field.table(&["position", "width", "offset", "bank", "variant", "handles"])?;
        let node = Self {
            position: fields.need("position")?,
            width: fields.get("width")?,
            offset: fields.get("offset")?.unwrap_or(0.0),
            bank: fields.angle("bank", ANGLES)?.unwrap_or(0.0),
            variant: fields.get("variant")?.unwrap_or_default(),
            handles: fields.get("handles")?,
        };
        fields.check(node.check()).map(|()| node)
    }
}

impl Entry for Node {
    const BARE_KEY: Option<&'static str> = Some("position");

    fn position(&self) -> [f64; 3] {
        self.position
    }

    fn keys(&self) -> Keys {
        let variant = match self.variant {
            Variant::Plain => None,
            Variant::Custom(number) => Some(i64::from(number).into()),
            named => VARIANTS.iter().find(|(_, it)| *it == named).map(|&(name, _)| name.into()),
        };
        vec![
            ("position", Some(numbers(&self.position))),
            ("width", self.width.map(number)),
            ("offset", (self.offset != 0.0).then(|| number(self.offset))),
            ("bank", (self.bank != 0.0).then(|| degrees(self.bank))),
            ("variant", variant),
            ("handles", self.handles.map(|both| both.iter().map(|at| numbers(at)).collect())),
        ]
    }
}

impl FromField<'_> for Section {
    fn from_field(field: Field) -> Result<Self> {
        let fields =
            field.table(&["length", "radius", "angle", "rise", "bank", "width", "variant"])?;
        let mut section = match fields.one_of(&["length", "radius"])? {
            ("length", length) => {
                fields
                    .refuse(&["angle"], "a straight (a curve has `radius` in place of `length`)")?;
                Self::straight(length.read()?)
            }
            (_, radius) => {
                Self::curve(radius.read()?, fields.need::<Field>("angle")?.angle(ANGLES)?)
            }
        };
        section = section.bank(fields.angle("bank", ANGLES)?.unwrap_or(0.0));
        section = fields.apply("rise", section, Self::rise)?;
        section = fields.apply("width", section, Self::width)?;
        section = fields.apply("variant", section, Self::variant)?;
        fields.check(section.measure(1.0)).map(|_| section)
    }
}
