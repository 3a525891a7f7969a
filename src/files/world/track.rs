//! The `track` tables.

use std::f64::consts::FRAC_PI_4;

use toml_edit::TableLike;

use super::assets::Assets;
use super::course::ANGLES;
use super::fields::{Field, Fields};
use super::rewrite::{self, Keys, Layout, number};
use crate::error::Result;
use crate::files::UpAxis;
use crate::mesh::Model;
use crate::path::{Framing, Node, Path, Section, Variant};
use crate::piece::{Piece, Theme};
use crate::track::{EndlessSettings, Track};

/// The most nodes or sections that one track may list.
const MAX_ENTRIES: usize = 100_000;
const MAX_PIECES: usize = 64;
/// Metres, for a track that is not endless.
const DEFAULT_WIDTH: f64 = 12.0;

pub(super) const KEYS: &[&str] = &[
    "endless",
    "nodes",
    "points",
    "sections",
    "width",
    "theme",
    "piece",
    "closed",
    "follow_ground",
    "auto_bank",
    "bank_limit",
    "climb_limit",
    "framing",
    "earthworks",
    "pillars",
    "start",
    "seed",
    "radius",
    "max_grade",
    "up",
    "heading",
    "ease",
];
/// The keys that only an endless track, a track from a file, and one of sections have.
const COURSE_KEYS: [&[&str]; 3] = [
    &["endless", "start", "seed", "radius", "max_grade"],
    &["points", "up"],
    &["sections", "start", "heading", "ease"],
];
/// The keys that an endless track lacks.
const PATH_KEYS: &[&str] = &["closed", "follow_ground", "auto_bank", "climb_limit", "framing"];

/// One track of a [`WorldFile`](super::WorldFile), in a form that an editor can change.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TrackEntry {
    /// From `nodes` or a `points` file. An endless track or one of sections has none; give it
    /// some, and they take the place of that course.
    pub nodes: Vec<Node>,
    /// Whether the end joins the start.
    pub closed: bool,
    /// One of [`Theme::NAMES`], or empty for a track of nothing but the file's own pieces.
    pub theme: String,
    /// Whether the nodes' heights are measured from the ground.
    pub follow_ground: bool,
    /// Metres from edge to edge where a node does not say.
    pub width: f64,
    course: Course,
    pieces: Vec<(Variant, Piece)>,
    /// The theme that the file gave, under its name, since making one cuts through each piece.
    dressed: Option<(String, Theme)>,
    framing: Framing,
    auto_bank: Option<f64>,
    bank_limit: Option<f64>,
    climb_limit: Option<f64>,
    earthworks: bool,
    pillars: bool,
}

#[derive(Debug, Clone)]
enum Course {
    Nodes,
    Points,
    Sections { start: [f64; 3], heading: f64, ease: Option<f64>, sections: Vec<Section> },
    Endless(EndlessSettings),
}

impl TrackEntry {
    /// An open asphalt track through `nodes`, as a file that says nothing more would have it.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Self {
        Self {
            nodes: nodes.into_iter().map(Into::into).collect(),
            closed: false,
            theme: Theme::NAMES[0].into(),
            follow_ground: false,
            width: DEFAULT_WIDTH,
            course: Course::Nodes,
            pieces: Vec::new(),
            dressed: None,
            framing: Framing::Auto,
            auto_bank: None,
            bank_limit: None,
            climb_limit: None,
            earthworks: true,
            pillars: true,
        }
    }

    pub(super) fn blank() -> Self {
        Self::new(Vec::<Node>::new())
    }

    /// Its description, for `World::add_track` or `World::replace_track`. Reads no file.
    pub fn track(&self) -> Result<Track> {
        let theme = match &self.dressed {
            Some((name, theme)) if *name == self.theme => theme.clone(),
            _ => self.dress()?,
        };
        Ok(self.bare_track().theme(theme).earthworks(self.earthworks).pillars(self.pillars))
    }

    fn bare_track(&self) -> Track {
        let mut path = match (&self.course, self.nodes.is_empty()) {
            (&Course::Endless(settings), true) => {
                let bank_limit = self.bank_limit.unwrap_or(settings.bank_limit);
                return Track::endless_with(EndlessSettings {
                    width: self.width,
                    bank_limit,
                    ..settings
                });
            }
            (Course::Sections { start, heading, ease, sections }, true) => {
                let path = Path::sections(*start, *heading, sections.iter().copied());
                ease.iter().fold(path, |path, &ease| path.ease(ease))
            }
            _ => Path::through(self.nodes.iter().copied()),
        };
        path = path.closed(self.closed).width(self.width).framing(self.framing);
        path = path.bank_limit(self.bank_limit.unwrap_or(FRAC_PI_4));
        path = self.auto_bank.iter().fold(path, |path, &speed| path.auto_bank(speed));
        path = self.climb_limit.iter().fold(path, |path, &grade| path.climb_limit(grade));
        Track::along(path).follow_ground(self.follow_ground)
    }

    fn dress(&self) -> Result<Theme> {
        let base = match self.plain_piece() {
            Some(plain) if self.theme.is_empty() => Theme::new(plain.clone())?,
            _ => Theme::named(&self.theme)?,
        };
        self.pieces
            .iter()
            .try_fold(base, |theme, (variant, piece)| theme.variant(*variant, piece.clone()))
    }

    fn plain_piece(&self) -> Option<&Piece> {
        self.pieces.iter().find(|(variant, _)| *variant == Variant::Plain).map(|(_, piece)| piece)
    }

    pub(super) fn read<'a>(fields: &Fields<'a>, assets: &mut Assets<'a>) -> Result<Self> {
        let mut entry = Self::blank();
        entry.read_course(fields, assets)?;
        fields.fill("width", &mut entry.width)?;
        fields.fill("closed", &mut entry.closed)?;
        fields.fill("follow_ground", &mut entry.follow_ground)?;
        fields.fill("earthworks", &mut entry.earthworks)?;
        fields.fill("pillars", &mut entry.pillars)?;
        let framings =
            [("auto", Framing::Auto), ("upright", Framing::Upright), ("free", Framing::Free)];
        entry.framing = fields.choice("framing", &framings)?.unwrap_or_default();
        entry.auto_bank = fields.get("auto_bank")?;
        entry.climb_limit = fields.get("climb_limit")?;
        let steepest = if matches!(entry.course, Course::Endless(_)) { 45.0 } else { 80.0 };
        entry.bank_limit = fields.angle("bank_limit", 0.0..=steepest)?;

        for table in fields.list("piece", MAX_PIECES)? {
            let (variant, piece) = piece(table, assets)?;
            if entry.pieces.iter().any(|(earlier, _)| *earlier == variant) {
                return Err(table.fault("is the second for its variant; give it another `variant`"));
            }
            entry.pieces.push((variant, piece));
        }
        let themes: Vec<_> = Theme::NAMES.iter().map(|&name| (name, name)).collect();
        match fields.choice("theme", &themes)? {
            Some(name) => entry.theme = name.into(),
            None if entry.plain_piece().is_some() => entry.theme.clear(),
            None => {}
        }
        entry.dressed = Some((entry.theme.clone(), fields.check(entry.dress())?));
        Ok(entry)
    }

    fn read_course<'a>(&mut self, fields: &Fields<'a>, assets: &mut Assets<'a>) -> Result<()> {
        let (key, course) = fields.one_of(&["endless", "nodes", "points", "sections"])?;
        let own = COURSE_KEYS.into_iter().find(|keys| keys[0] == key).unwrap_or_default();
        let mut foreign = COURSE_KEYS.concat();
        foreign.retain(|key| !own.contains(key));
        fields.refuse(&foreign, format_args!("a track with `{key}`"))?;
        match key {
            "endless" => {
                if !course.read::<bool>()? {
                    return Err(
                        course.is_not("true, or give way to `nodes`, `points` or `sections`")
                    );
                }
                fields.refuse(PATH_KEYS, "an endless track")?;
                let mut settings = EndlessSettings::default();
                fields.fill("start", &mut settings.start)?;
                fields.fill("seed", &mut settings.seed)?;
                fields.fill("radius", &mut settings.radius)?;
                fields.fill("max_grade", &mut settings.max_grade)?;
                (self.course, self.width) = (Course::Endless(settings), settings.width);
            }
            "points" => {
                let up = fields.choice("up", &[("y", UpAxis::Y), ("z", UpAxis::Z)])?;
                let line = assets.center_line(course, up)?;
                (self.course, self.nodes, self.closed) =
                    (Course::Points, line.nodes(), line.closed);
                if fields.field("width").is_some() {
                    self.nodes.iter_mut().for_each(|node| node.width = None);
                }
            }
            "sections" => {
                let sections = fields.list(key, MAX_ENTRIES)?.into_iter().map(Field::read);
                self.course = Course::Sections {
                    start: fields.get("start")?.unwrap_or_default(),
                    heading: fields.angle("heading", ANGLES)?.unwrap_or(0.0),
                    ease: fields.get("ease")?,
                    sections: sections.collect::<Result<_>>()?,
                };
            }
            _ => {
                let nodes = fields.list(key, MAX_ENTRIES)?.into_iter().map(Field::read);
                self.nodes = nodes.collect::<Result<_>>()?;
            }
        }
        Ok(())
    }

    /// Changes `table`, which reads as `old`, so that it reads as this.
    pub(super) fn write(&self, old: &Self, table: &mut dyn TableLike) {
        let relisted = match old.course {
            Course::Nodes => false,
            // `width` overrules the widths of a file, but not those of nodes.
            Course::Points => self.nodes != old.nodes || self.width != old.width,
            _ => !self.nodes.is_empty(),
        };
        let mut before = old.keys();
        if relisted {
            COURSE_KEYS.concat().into_iter().for_each(|key| rewrite::set(table, key, None));
            // What the table leaves unsaid no longer comes from the old course.
            for (key, default) in before.iter_mut().zip(Self::blank().keys()).take(2) {
                if !rewrite::has(table, key.0) {
                    *key = default;
                }
            }
        }
        let mut after = self.keys();
        if self.nodes.is_empty() && matches!(old.course, Course::Endless(_)) {
            after.retain(|(key, _)| !PATH_KEYS.contains(key));
        }
        rewrite::update(table, &before, after);
        if relisted || matches!(old.course, Course::Nodes) {
            let listed = if relisted { &[][..] } else { &old.nodes };
            rewrite::list(table, "nodes", listed, &self.nodes, Layout::Rows);
        }
    }

    /// The keys for its public settings. The first two have defaults that depend on the course.
    fn keys(&self) -> Keys {
        vec![
            ("width", Some(number(self.width))),
            ("closed", Some(self.closed.into())),
            ("theme", (!self.theme.is_empty()).then(|| self.theme.as_str().into())),
            ("follow_ground", Some(self.follow_ground.into())),
        ]
    }
}

/// A table, or just the name of a model.
fn piece<'a>(field: Field<'a>, assets: &mut Assets<'a>) -> Result<(Variant, Piece)> {
    let mut read = |name: Field<'a>| {
        let model = assets.model(name)?;
        Piece::new(Model::clone(&model)).map_err(|error| name.blame(error))
    };
    if !field.is_table() {
        return Ok((Variant::Plain, read(field)?));
    }
    let fields = field.table(&["model", "variant", "scale", "wall_distance"])?;
    let mut piece = read(fields.need("model")?)?;
    if let Some(scale) = fields.get("scale")? {
        piece = fields.check(piece.scaled(scale))?;
    }
    if let Some(metres) = fields.get("wall_distance")? {
        piece = fields.check(piece.wall_distance(metres))?;
    }
    Ok((fields.get("variant")?.unwrap_or_default(), piece))
}
