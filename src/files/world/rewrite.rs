//! Changes to a TOML document that leave the rest of it, and every comment, as it was.

use rustc_hash::FxHashMap;
use toml_edit::{
    Array, ArrayOfTables, DocumentMut, InlineTable, Item, RawString, Table, TableLike, Value,
};

use super::lineage::lineage;
use super::syntax::comments;

const INDENT: &str = "\n    ";
const ORPHANS: &str = "# Comments on parts that were removed:";

/// The keys of a table, each with its value or with none if it is left out.
pub(super) type Keys = Vec<(&'static str, Option<Value>)>;

/// Something that a list in a world file holds.
pub(super) trait Entry: PartialEq {
    /// A key whose value may stand alone for the whole table.
    const BARE_KEY: Option<&'static str> = None;

    /// Where it is in the world, to know it again after a change.
    fn position(&self) -> [f64; 3];

    fn keys(&self) -> Keys;
}

/// How a list that is not in the file yet is written.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// `key = [ … ]`, an entry to a line.
    Rows,
    /// A `[[key]]` table for each entry.
    Tables,
}

/// A number that reads back exactly, with no `.0` on a whole one.
pub(super) fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

pub(super) fn numbers(values: &[f64]) -> Value {
    values.iter().copied().map(number).collect()
}

/// The degrees with the fewest decimals that read back as `radians`.
pub(super) fn degrees(radians: f64) -> Value {
    let exact = radians.to_degrees();
    let mut rounded = (0..12).filter_map(|places| format!("{exact:.places$}").parse::<f64>().ok());
    number(rounded.find(|degrees| degrees.to_radians() == radians).unwrap_or(exact))
}

/// A key as the table spells it.
fn spelling(table: &dyn TableLike, key: &str) -> String {
    let mut keys = table.iter().map(|(written, _)| written);
    keys.find(|written| written.eq_ignore_ascii_case(key)).unwrap_or(key).to_owned()
}

pub(super) fn has(table: &dyn TableLike, key: &str) -> bool {
    table.contains_key(&spelling(table, key))
}

/// Sets or removes a key.
pub(super) fn set(table: &mut dyn TableLike, key: &str, value: Option<Value>) {
    let key = spelling(table, key);
    match (table.get_mut(&key).and_then(Item::as_value_mut), value) {
        (Some(old), Some(mut new)) => {
            *new.decor_mut() = old.decor().clone();
            *old = new;
        }
        (None, Some(new)) => _ = table.insert(&key, new.into()),
        (_, None) => _ = table.remove(&key),
    }
}

/// Sets the keys whose values differ between `before` and `after`.
pub(super) fn update(table: &mut dyn TableLike, before: &Keys, after: Keys) {
    let written = |value: &Option<Value>| value.as_ref().map(Value::to_string);
    for (key, value) in after {
        if !before.iter().any(|(old_key, old)| *old_key == key && written(old) == written(&value)) {
            set(table, key, value);
        }
    }
}

/// The table at `index` of the list under `key`, in whichever form that is written.
pub(super) fn table_at<'a>(
    top: &'a mut Table,
    key: &str,
    index: usize,
) -> Option<&'a mut dyn TableLike> {
    match top.get_mut(&spelling(top, key))? {
        Item::ArrayOfTables(tables) => Some(tables.get_mut(index)?),
        Item::Value(Value::Array(values)) => Some(values.get_mut(index)?.as_inline_table_mut()?),
        single => single.as_table_like_mut(),
    }
}

/// Makes the list under `key` hold, for each of `sources`, the entry that was at that index or a
/// new, empty table.
pub(super) fn arrange(
    parent: &mut dyn TableLike,
    key: &str,
    sources: &[Option<usize>],
    layout: Layout,
) {
    let key = spelling(parent, key);
    let Some(item) = parent.get_mut(&key) else {
        let empty = match layout {
            Layout::Rows => Array::new().into(),
            Layout::Tables => ArrayOfTables::new().into(),
        };
        parent.insert(&key, empty);
        return arrange(parent, &key, sources, layout);
    };
    *item = match std::mem::take(item) {
        Item::ArrayOfTables(tables) => arrange_tables(tables.into_iter().collect(), sources),
        Item::Table(mut table) => {
            table.set_dotted(false);
            arrange_tables(vec![table], sources)
        }
        Item::Value(Value::Array(values)) => arrange_rows(values, sources).into(),
        single => arrange_rows(single.into_value().into_iter().collect(), sources).into(),
    };
}

fn arrange_tables(old: Vec<Table>, sources: &[Option<usize>]) -> Item {
    let mut old: Vec<_> = old.into_iter().map(Some).collect();
    // Tables are printed in order of position. One with none stays after the one before it.
    let mut last = old.first().and_then(|table| table.as_ref()?.position());
    let tables = sources.iter().map(|source| {
        let mut table = source.and_then(|index| old[index].take()).unwrap_or_default();
        if table.position() < last && source.is_some() {
            table.set_position(last);
        }
        last = last.max(table.position());
        table
    });
    let tables: ArrayOfTables = tables.collect();
    if tables.is_empty() { Item::None } else { tables.into() }
}

/// A comment after an entry's comma is stored in front of the next entry, but belongs to this one.
fn arrange_rows(mut rows: Array, sources: &[Option<usize>]) -> Array {
    let text =
        |raw: Option<&RawString>| raw.and_then(RawString::as_str).unwrap_or_default().to_owned();
    let (count, had_comma) = (rows.len(), rows.trailing_comma());
    let mut gaps: Vec<_> = rows.iter().map(|row| text(row.decor().prefix())).collect();
    gaps.push(text(Some(rows.trailing())));
    if let Some(last) = rows.iter_mut().last().filter(|_| !had_comma) {
        gaps[count].insert_str(0, &text(last.decor().suffix()));
        last.decor_mut().set_suffix("");
    }
    // Each gap is the end of one entry's line, and then what leads up to the next entry.
    let gaps: Vec<_> = gaps.iter().map(|gap| gap.split_at(gap.find('\n').unwrap_or(0))).collect();
    let usual =
        gaps[..count].last().map_or(INDENT, |(_, lead)| &lead[lead.rfind('\n').unwrap_or(0)..]);
    let mut old: Vec<_> = rows.iter().cloned().map(Some).collect();
    rows.clear();
    let mut tail = gaps[0].0;
    for source in sources {
        let kept = source.and_then(|index| old[index].take());
        let mut row = kept.unwrap_or_else(|| InlineTable::new().into());
        let lead = source.map_or(usual, |index| gaps[index].1);
        row.decor_mut().set_prefix(joined(tail, lead));
        tail = source.map_or("", |index| gaps[index + 1].0);
        rows.push_formatted(row);
    }
    let end = if count == 0 && !gaps[0].1.contains('\n') { "\n" } else { gaps[count].1 };
    rows.set_trailing(joined(tail, end));
    rows.set_trailing_comma(had_comma || count == 0);
    rows
}

/// A comment must end its line.
fn joined(tail: &str, lead: &str) -> String {
    let line_end = if tail.contains('#') && !lead.starts_with('\n') { "\n" } else { "" };
    [tail, line_end, lead].concat()
}

/// Changes the list under `key`, which reads as `old`, so that it reads as `new`.
pub(super) fn list<T: Entry>(
    parent: &mut dyn TableLike,
    key: &str,
    old: &[T],
    new: &[T],
    layout: Layout,
) {
    let sources = lineage(old, new);
    arrange(parent, key, &sources, layout);
    let changes =
        sources.iter().zip(new).map(|(source, new)| (source.map(|index| &old[index]), new));
    match parent.get_mut(&spelling(parent, key)) {
        Some(Item::ArrayOfTables(tables)) => {
            for (table, (old, new)) in
                tables.iter_mut().zip(changes).filter(|(_, (old, new))| *old != Some(new))
            {
                update(table, &old.map(T::keys).unwrap_or_default(), new.keys());
            }
        }
        Some(Item::Value(Value::Array(rows))) => {
            for (row, (old, new)) in
                rows.iter_mut().zip(changes).filter(|(_, (old, new))| *old != Some(new))
            {
                update_row(row, old, new);
            }
        }
        _ => {}
    }
}

fn update_row<T: Entry>(row: &mut Value, old: Option<&T>, new: &T) {
    let decor = row.decor().clone();
    let was_table = row.is_inline_table() && old.is_some();
    let (mut table, before) = match (&mut *row, old) {
        (Value::InlineTable(table), Some(old)) => (std::mem::take(table), old.keys()),
        _ => (InlineTable::new(), Keys::new()),
    };
    update(&mut table, &before, new.keys());
    table.decor_mut().clear();
    // A key added at the end leaves a space before its comma. Tidying would drop comments.
    if !table.to_string().contains('\n') {
        table.fmt();
    }
    let bare = T::BARE_KEY.filter(|_| table.len() == 1 && !was_table);
    *row = bare.and_then(|key| table.remove(key)).unwrap_or(table.into());
    *row.decor_mut() = decor;
}

/// `new`, with the comments of `old` that it lacks at its end: no save loses a word of the user's.
pub(super) fn with_comments_of(old: &str, mut new: String) -> String {
    let mut kept: FxHashMap<&str, usize> = FxHashMap::default();
    comments(&new).for_each(|comment| *kept.entry(comment).or_default() += 1);
    let heading = (!kept.contains_key(ORPHANS)).then_some(["", ORPHANS]);
    let is_lost = |comment: &&str| match kept.get_mut(*comment) {
        Some(count @ 1..) => {
            *count -= 1;
            false
        }
        _ => true,
    };
    let lost: Vec<_> = comments(old).filter(is_lost).collect();
    if !lost.is_empty() {
        new.truncate(new.trim_end().len());
        for line in heading.into_iter().flatten().chain(lost) {
            new.extend(["\n", line]);
        }
        new.push('\n');
    }
    new
}

/// The text of a document. A list of tables that is new to it goes at the very end, since the last
/// comments may be settings, switched off, of the table above them.
pub(super) fn printed(mut document: DocumentMut) -> String {
    let mut closing = document.trailing().as_str().unwrap_or_default().trim_end().to_owned();
    let lists = document.iter_mut().filter_map(|(_, item)| item.as_array_of_tables_mut());
    let is_new = |list: &&mut ArrayOfTables| list.iter().all(|table| table.position().is_none());
    let mut is_moved = false;
    for first in lists.filter(is_new).filter_map(|list| list.get_mut(0)) {
        first.set_position(Some(isize::MAX));
        let gap = if closing.is_empty() { "\n" } else { "\n\n" };
        first.decor_mut().set_prefix(std::mem::take(&mut closing) + gap);
        is_moved = true;
    }
    if is_moved {
        document.set_trailing("");
    }
    document.to_string()
}
