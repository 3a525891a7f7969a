//! The tables that describe the ground: `terrain`, `layer`, `elevation`, `scatter` and `edit`.

use super::assets::Assets;
use super::fields::{Field, Fields};
use super::rewrite::{Entry, Keys, number, numbers};
use crate::error::Result;
use crate::files::HeightmapSettings;
use crate::terrain::{Edit, EditKind, Elevation, Landscape, Layer, Scatter, Terrain};

const MAX_LAYERS: usize = 64;
const MAX_ELEVATIONS: usize = 64;
const MAX_SCATTER: usize = 32;

const LAYER_KEYS: &[&str] =
    &["kind", "wavelength", "height", "octaves", "gain", "lacunarity", "warp", "mask"];
const ELEVATION_KEYS: &[&str] =
    &["file", "spacing", "heights", "columns", "center", "blend", "detail"];
const SCATTER_KEYS: &[&str] = &[
    "kind",
    "model",
    "density",
    "clumps",
    "heights",
    "slopes",
    "scales",
    "visible_distance",
    "solid",
];
/// Each kind's name, and the key for its size.
const EDIT_KINDS: [(&str, (EditKind, &str)); 4] = [
    ("raise", (EditKind::Raise, "height")),
    ("lower", (EditKind::Lower, "depth")),
    ("flatten", (EditKind::Flatten, "level")),
    ("crater", (EditKind::Crater, "depth")),
];
const EDIT_SIZES: [&str; 3] = ["height", "depth", "level"];

/// Reads the terrain from the top of a file. It is tried after each table, to name the one at fault.
pub(super) fn terrain<'a>(top: &Fields<'a>, assets: &mut Assets<'a>) -> Result<Terrain> {
    let mut terrain = Terrain::flat(0.0);
    if let Some(table) = top.field("terrain") {
        let fields = table.table(&["height", "water"])?;
        terrain = Terrain::flat(fields.get("height")?.unwrap_or(0.0));
        terrain = fields.apply("water", terrain, Terrain::water)?;
        try_out(&terrain, &fields)?;
    }
    for table in top.list("layer", MAX_LAYERS)? {
        let fields = table.table(LAYER_KEYS)?;
        terrain = terrain.layer(layer(&fields)?);
        try_out(&terrain, &fields)?;
    }
    for table in top.list("elevation", MAX_ELEVATIONS)? {
        terrain = terrain.elevation(elevation(&table.table(ELEVATION_KEYS)?, assets)?);
    }
    for table in top.list("scatter", MAX_SCATTER)? {
        let fields = table.table(SCATTER_KEYS)?;
        terrain = terrain.scatter(scatter(&fields, assets)?);
        try_out(&terrain, &fields)?;
    }
    Ok(terrain)
}

fn try_out(terrain: &Terrain, fields: &Fields) -> Result<()> {
    fields.check(Landscape::new(terrain, 0)).map(drop)
}

fn layer(fields: &Fields) -> Result<Layer> {
    let fractal: fn(f64, f64) -> Layer = Layer::fractal;
    let kinds = [("fractal", fractal), ("ridged", Layer::ridged), ("billow", Layer::billow)];
    let kind = fields.choice("kind", &kinds)?.unwrap_or(fractal);
    let mut layer = kind(fields.need("wavelength")?, fields.need("height")?);
    layer = fields.count("octaves", 1..=24)?.into_iter().fold(layer, Layer::octaves);
    layer = fields.apply("gain", layer, Layer::gain)?;
    layer = fields.apply("lacunarity", layer, Layer::lacunarity)?;
    if let Some(warp) = fields.field("warp") {
        let warp = warp.table(&["wavelength", "distance"])?;
        layer = layer.warp(warp.need("wavelength")?, warp.need("distance")?);
    }
    if let Some(mask) = fields.field("mask") {
        let mask = mask.table(&["wavelength", "coverage"])?;
        layer = layer.mask(mask.need("wavelength")?, mask.need("coverage")?);
    }
    Ok(layer)
}

fn elevation<'a>(fields: &Fields<'a>, assets: &mut Assets<'a>) -> Result<Elevation> {
    let spacing = |field: Field| match field.list().len() {
        1 => field.read().map(|both| [both; 2]),
        _ => field.read(),
    };
    let settings = HeightmapSettings {
        spacing: fields.field("spacing").map(spacing).transpose()?,
        heights: fields.get("heights")?,
        columns: fields.count("columns", 2..=16_385)?.map(|columns| columns as usize),
    };
    fields.check(settings.check())?;
    let mut elevation = assets.heightmap(fields.need("file")?, settings)?;
    elevation = fields.apply("center", elevation, |all, at: [f64; 2]| all.center(at))?;
    elevation = fields.apply("blend", elevation, Elevation::blend)?;
    try_out(&Terrain::flat(0.0).elevation(elevation.clone()), fields)?;
    for table in fields.list("detail", MAX_LAYERS)? {
        let fields = table.table(LAYER_KEYS)?;
        elevation = elevation.detail(layer(&fields)?);
        try_out(&Terrain::flat(0.0).elevation(elevation.clone()), &fields)?;
    }
    Ok(elevation)
}

fn scatter<'a>(fields: &Fields<'a>, assets: &mut Assets<'a>) -> Result<Scatter> {
    let trees: fn() -> Scatter = Scatter::trees;
    let kinds = [("trees", trees), ("rocks", Scatter::rocks), ("grass", Scatter::grass)];
    let mut scatter = match fields.one_of(&["kind", "model"])? {
        ("kind", kind) => kind.choice(&kinds)?(),
        (_, model) => Scatter::new(assets.model(model)?),
    };
    scatter = fields.apply("density", scatter, Scatter::density)?;
    scatter = fields.apply("clumps", scatter, Scatter::clumps)?;
    scatter =
        fields.apply("heights", scatter, |all, [low, high]: [f64; 2]| all.heights(low, high))?;
    scatter =
        fields.apply("scales", scatter, |all, [low, high]: [f64; 2]| all.scales(low, high))?;
    if let Some([gentlest, steepest]) = fields.get::<[Field; 2]>("slopes")? {
        let least = gentlest.angle(0.0..=90.0)?;
        scatter = scatter.slopes(least, steepest.angle(gentlest.read()?..=90.0)?);
    }
    scatter = fields.apply("visible_distance", scatter, Scatter::visible_distance)?;
    fields.apply("solid", scatter, Scatter::solid)
}

pub(super) fn edit(table: Field) -> Result<Edit> {
    let fields = table.table(&["kind", "center", "radius", "height", "depth", "level"])?;
    let name: Field = fields.need("kind")?;
    let (kind, size) = name.choice(&EDIT_KINDS)?;
    if let Some(other) =
        EDIT_SIZES.iter().filter(|key| **key != size).find_map(|key| fields.field(key))
    {
        let name: &str = name.read()?;
        return Err(other.fault(format_args!("does nothing for \"{name}\", which takes `{size}`")));
    }
    let (center, radius) = (fields.need("center")?, fields.need("radius")?);
    let edit = Edit { kind, center, radius, height: fields.need(size)? };
    fields.check(edit.check().map_err(|error| error.renaming("height", size)))?;
    Ok(edit)
}

impl Entry for Edit {
    fn position(&self) -> [f64; 3] {
        [self.center[0], 0.0, self.center[1]]
    }

    fn keys(&self) -> Keys {
        let kind = EDIT_KINDS.into_iter().find(|(_, (kind, _))| *kind == self.kind);
        let mut keys = vec![
            ("kind", kind.map(|(name, _)| name.into())),
            ("center", Some(numbers(&self.center))),
            ("radius", Some(number(self.radius))),
        ];
        let size = |key| kind.filter(|(_, (_, size))| *size == key).map(|_| number(self.height));
        keys.extend(EDIT_SIZES.map(|key| (key, size(key))));
        keys
    }
}
