//! Typed access to the tables of a world file. Every error names a line.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};

use toml_edit::{ArrayOfTables, Item, Table, TableLike, Value};

use crate::error::{Error, Result, check_range};
use crate::files::input::{fault, quoted};
use crate::files::text::line_at;

/// How alike, from 0 to 1, a wrong word must be to a right one for that to be suggested.
const ALIKE: f64 = 0.5;

/// One value, with the key that it stands under.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    text: &'a str,
    key: &'a str,
    offset: usize,
    content: Content<'a>,
}

#[derive(Clone, Copy)]
enum Content<'a> {
    Value(&'a Value),
    Table(&'a Table),
    Tables(&'a ArrayOfTables),
}

/// A table whose keys are all known ones. They may be in any case.
pub(super) struct Fields<'a> {
    whole: Field<'a>,
    fields: Vec<Field<'a>>,
}

/// Where a table and its keys stand in the text, for errors that only building finds.
#[derive(Clone)]
pub(super) struct Place {
    offset: usize,
    keys: Vec<(String, usize)>,
}

/// A type that a [`Field`] can hold.
pub(super) trait FromField<'a>: Sized {
    fn from_field(field: Field<'a>) -> Result<Self>;
}

impl<'a> Field<'a> {
    /// The whole document.
    pub fn root(text: &'a str, table: &'a Table) -> Self {
        Self { text, key: "", offset: 0, content: Content::Table(table) }
    }

    pub fn read<T: FromField<'a>>(self) -> Result<T> {
        T::from_field(self)
    }

    /// Puts this field's line in front of an error.
    pub fn blame(self, error: Error) -> Error {
        at_offset(self.text, self.offset, error)
    }

    /// `problem` continues the sentence that starts with the key.
    pub fn fault(self, problem: impl Display) -> Error {
        self.blame(Error::invalid(self.key, problem))
    }

    /// The error for a value of the wrong kind.
    pub fn is_not(self, wanted: impl Display) -> Error {
        let found = match (self.content, self.text.get(self.span())) {
            (Content::Value(_), Some(written)) => quoted(&written.replace('\n', " ")),
            (Content::Tables(_), _) => "a list of tables".into(),
            _ => "a table".into(),
        };
        self.fault(format_args!("is {found}; it must be {wanted}"))
    }

    /// The bytes of the text that hold its value.
    pub fn span(self) -> Range<usize> {
        self.value().and_then(Value::span).unwrap_or_default()
    }

    pub fn value(self) -> Option<&'a Value> {
        match self.content {
            Content::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn is_table(self) -> bool {
        self.table_like().is_some()
    }

    fn table_like(self) -> Option<&'a dyn TableLike> {
        match self.content {
            Content::Table(table) => Some(table),
            Content::Value(Value::InlineTable(table)) => Some(table),
            _ => None,
        }
    }

    /// The fields of a table, unchecked.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let table = self.table_like();
        table.into_iter().flat_map(TableLike::iter).filter_map(move |(key, item)| {
            let content = match item {
                Item::None => return None,
                Item::Value(value) => Content::Value(value),
                Item::Table(table) => Content::Table(table),
                Item::ArrayOfTables(tables) => Content::Tables(tables),
            };
            Some(Self { key, ..self.child(table?.key(key)?.span(), content) })
        })
    }

    fn child(self, span: Option<Range<usize>>, content: Content<'a>) -> Self {
        Self { offset: span.map_or(self.offset, |span| span.start), content, ..self }
    }

    pub fn is_named(self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }

    /// A table that has no keys but `known` ones.
    pub fn table(self, known: &[&str]) -> Result<Fields<'a>> {
        if !self.is_table() {
            return Err(self.is_not(format_args!("a table of {}", listed(known))));
        }
        let mut fields: Vec<Self> = Vec::new();
        for field in self.children() {
            let Some(key) = known.iter().find(|key| field.is_named(key)) else {
                let guess =
                    nearest(field.key, known).map(|key| format!(" (did you mean `{key}`?)"));
                let (key, table, known) = (quoted(field.key), self.table_name(), listed(known));
                let guess = guess.unwrap_or_default();
                let problem =
                    format_args!("{key}{guess} is not a key of {table}, which takes {known}");
                return Err(field.blame(fault(problem)));
            };
            if fields.iter().any(|earlier| earlier.is_named(key)) {
                return Err(field.fault("is given twice"));
            }
            fields.push(field);
        }
        Ok(Fields { whole: self, fields })
    }

    fn table_name(self) -> String {
        if self.key.is_empty() { "a world file".into() } else { quoted(self.key) }
    }

    /// The entries of a list. Anything else is a list of one.
    pub fn list(self) -> Vec<Self> {
        match self.content {
            Content::Value(Value::Array(values)) => {
                values.iter().map(|value| self.child(value.span(), Content::Value(value))).collect()
            }
            Content::Tables(tables) => {
                tables.iter().map(|table| self.child(table.span(), Content::Table(table))).collect()
            }
            _ => vec![self],
        }
    }

    /// What one of several words stands for.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        let word = self.value().and_then(Value::as_str).unwrap_or_default();
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        found.map(|&(_, meaning)| meaning).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| format!("\"{name}\"")).collect();
            self.is_not(format_args!("one of {}", names.join(", ")))
        })
    }

    /// An angle in degrees within `range`, as radians.
    pub fn angle(self, range: RangeInclusive<f64>) -> Result<f64> {
        let degrees = check_range(self.key, self.read()?, range);
        Ok(degrees.map_err(|error| self.blame(error))?.to_radians())
    }
}

impl<'a> Fields<'a> {
    pub fn field(&self, key: &str) -> Option<Field<'a>> {
        self.fields.iter().copied().find(|field| field.is_named(key))
    }

    pub fn get<T: FromField<'a>>(&self, key: &str) -> Result<Option<T>> {
        self.field(key).map(Field::read).transpose()
    }

    pub fn need<T: FromField<'a>>(&self, key: &str) -> Result<T> {
        self.get(key)?.ok_or_else(|| self.whole.fault(format_args!("needs `{key}`")))
    }

    /// Overwrites `setting` if the key is there.
    pub fn fill<T: FromField<'a>>(&self, key: &str, setting: &mut T) -> Result<()> {
        if let Some(value) = self.get(key)? {
            *setting = value;
        }
        Ok(())
    }

    /// Passes `builder` through `set` if the key is there.
    pub fn apply<B, T: FromField<'a>>(
        &self,
        key: &str,
        builder: B,
        set: impl FnOnce(B, T) -> B,
    ) -> Result<B> {
        Ok(match self.get(key)? {
            Some(value) => set(builder, value),
            None => builder,
        })
    }

    pub fn angle(&self, key: &str, range: RangeInclusive<f64>) -> Result<Option<f64>> {
        self.field(key).map(|field| field.angle(range)).transpose()
    }

    /// A whole number within `range`.
    pub fn count(&self, key: &str, range: RangeInclusive<u32>) -> Result<Option<u32>> {
        let Some(field) = self.field(key) else { return Ok(None) };
        let whole = field.read::<f64>().ok().filter(|&number| f64::from(number as u32) == number);
        match whole.map(|number| number as u32).filter(|count| range.contains(count)) {
            None => Err(field.is_not(format_args!(
                "a whole number from {} to {}",
                range.start(),
                range.end()
            ))),
            count => Ok(count),
        }
    }

    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        self.field(key).map(|field| field.choice(choices)).transpose()
    }

    /// The entries under a key, at most `limit` of them.
    pub fn list(&self, key: &str, limit: usize) -> Result<Vec<Field<'a>>> {
        let entries = self.field(key).map(Field::list).unwrap_or_default();
        match entries.get(limit) {
            Some(extra) => {
                Err(extra.fault(format_args!("has more than {limit} entries, which is the limit")))
            }
            None => Ok(entries),
        }
    }

    /// The one of `keys` that is there.
    pub fn one_of(&self, keys: &[&'static str]) -> Result<(&'static str, Field<'a>)> {
        let mut present = keys.iter().filter_map(|&key| Some((key, self.field(key)?)));
        match (present.next(), present.next()) {
            (Some(only), None) => Ok(only),
            (Some((first, _)), Some((_, second))) => {
                Err(second.fault(format_args!("cannot go with `{first}`; keep one of them")))
            }
            _ => Err(self.whole.fault(format_args!("needs one of {}", listed(keys)))),
        }
    }

    /// Refuses `keys`, which do nothing for this kind of table.
    pub fn refuse(&self, keys: &[&str], kind: impl Display) -> Result<()> {
        match keys.iter().find_map(|key| self.field(key)) {
            Some(field) => Err(field.fault(format_args!("does nothing for {kind}; remove it"))),
            None => Ok(()),
        }
    }

    pub fn place(&self) -> Place {
        let keys = self.fields.iter().map(|field| (field.key.to_lowercase(), field.offset));
        Place { offset: self.whole.offset, keys: keys.collect() }
    }

    /// Names, in an error from the library, the line of the setting that it blames.
    pub fn check<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.place().blame(self.whole.text, error))
    }
}

impl Place {
    pub fn blame(&self, text: &str, error: Error) -> Error {
        let setting = error.setting().and_then(|setting| setting.split('.').next());
        let key = self.keys.iter().find(|(key, _)| Some(key.as_str()) == setting);
        at_offset(text, key.map_or(self.offset, |&(_, offset)| offset), error)
    }
}

fn at_offset(text: &str, offset: usize, error: Error) -> Error {
    error.context(format_args!("line {}", line_at(text, offset)))
}

fn listed(keys: &[&str]) -> String {
    keys.iter().map(|key| format!("`{key}`")).collect::<Vec<_>>().join(", ")
}

/// The nearest of the `known` words, if any is near.
fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word = word.chars().take(40).collect::<String>().to_lowercase();
    let likeness = |key: &str| strsim::normalized_damerau_levenshtein(&word, key);
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let nearest = nearest.filter(|key| likeness(key) >= ALIKE);
    nearest.or_else(|| known.iter().find(|key| key.contains(&word) || word.contains(*key))).copied()
}

impl<'a> FromField<'a> for Field<'a> {
    fn from_field(field: Field<'a>) -> Result<Self> {
        Ok(field)
    }
}

impl FromField<'_> for f64 {
    fn from_field(field: Field) -> Result<Self> {
        match field.value() {
            Some(Value::Float(number)) => Ok(*number.value()),
            Some(Value::Integer(number)) => Ok(*number.value() as f64),
            _ => Err(field.is_not("a number")),
        }
    }
}

/// A seed. TOML's integers end at 2⁶³, so a larger one is written in quotes.
impl FromField<'_> for u64 {
    fn from_field(field: Field) -> Result<Self> {
        let seed = field.value().and_then(|value| {
            value.as_integer().map(i64::cast_unsigned).or_else(|| value.as_str()?.parse().ok())
        });
        seed.ok_or_else(|| field.is_not(format_args!("a whole number from 0 to {}", u64::MAX)))
    }
}

impl FromField<'_> for bool {
    fn from_field(field: Field) -> Result<Self> {
        field.value().and_then(Value::as_bool).ok_or_else(|| field.is_not("true or false"))
    }
}

impl<'a> FromField<'a> for &'a str {
    fn from_field(field: Field<'a>) -> Result<Self> {
        field.value().and_then(Value::as_str).ok_or_else(|| field.is_not("text in quotes"))
    }
}

impl<'a, T: FromField<'a>, const N: usize> FromField<'a> for [T; N] {
    fn from_field(field: Field<'a>) -> Result<Self> {
        let wrong = || field.is_not(format_args!("a list of {N}, in [ ]"));
        let entries = field.list();
        if entries.len() != N {
            return Err(wrong());
        }
        let values: Vec<T> = entries.into_iter().map(Field::read).collect::<Result<_>>()?;
        values.try_into().map_err(|_| wrong())
    }
}
