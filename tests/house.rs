//! The rules of the source tree and the manual.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A module imports only from the rows before its own.
const ROWS: [&[&str]; 8] = [
    &["error", "interval", "parallel"],
    &["noise", "mesh"],
    &["surface"],
    &["path", "collide"],
    &["piece", "stream", "motion"],
    &["terrain", "track", "terminal"],
    &["world"],
    &["render", "files"],
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(root().join(path)).unwrap().replace('\r', "")
}

fn files_in(folder: impl AsRef<Path>, ending: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let all =
        paths.flat_map(|path| if path.is_dir() { files_in(path, ending) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|found| found == ending)).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
}

/// The first name of each path that starts at the crate's root, in a file `depth` modules down.
fn names_from_root(code: &str, depth: usize) -> BTreeSet<String> {
    let lines: Vec<_> = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    // A test module within the file is one deeper, so only imports at the margin are counted.
    let code =
        lines.join("\n").replace(&format!("\nuse {}", "super::".repeat(depth)), "\nuse crate::");
    let mut names = BTreeSet::new();
    for path in code.split("crate::").skip(1) {
        let Some(group) = path.strip_prefix('{') else {
            names.extend(words(path).next().map(str::to_owned));
            continue;
        };
        let mut nesting = 0;
        let items = group[..group.find(';').unwrap()].split(|letter| {
            nesting += i32::from(letter == '{') - i32::from(letter == '}');
            letter == ',' && nesting == 0
        });
        names.extend(items.filter_map(|item| words(item).next()).map(str::to_owned));
    }
    names
}

#[test]
fn the_import_finder_sees_every_form() {
    let code = "// crate::no\nuse crate::{a::{x, y}, B};\nuse super::super::c::Z;\nfn f() { crate::d::g() }";
    assert!(names_from_root(code, 2).iter().eq(["B", "a", "c", "d"]));
}

#[test]
fn modules_import_only_from_the_rows_below() {
    let lib = read("src/lib.rs");
    let row_of = |name: &str| {
        let exports = lib.split("pub use ").skip(1).map(|rest| &rest[..rest.find(';').unwrap()]);
        let exporter = exports.into_iter().find(|export| words(export).any(|word| word == name));
        let module = exporter.and_then(|export| words(export).next()).unwrap_or(name);
        let row = ROWS.iter().position(|row| row.contains(&module));
        (module.to_owned(), row.unwrap_or_else(|| panic!("`{name}` is in no row")))
    };
    for file in files_in("src", "rs") {
        let path = file.strip_prefix(root().join("src")).unwrap().with_extension("");
        let parts: Vec<_> =
            path.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        if ["lib", "bin"].contains(&parts[0]) {
            continue;
        }
        let (own, own_row) = row_of(parts[0]);
        for (module, row) in
            names_from_root(&read(&file), parts.len()).iter().map(|name| row_of(name))
        {
            assert!(module == own || row < own_row, "{} imports `{module}`", file.display());
        }
    }
}

#[test]
fn the_readme_shows_the_headless_example_as_it_is() {
    let example = read("examples/headless.rs");
    assert!(read("README.md").contains(&example[example.find("use ").unwrap()..]));
}

#[test]
fn the_manual_links_to_files_that_exist_and_has_its_rust_compiled() {
    let lib = read("src/lib.rs");
    for page in files_in("docs", "md").into_iter().chain([root().join("README.md")]) {
        let (text, name) = (read(&page), page.file_name().unwrap().to_str().unwrap());
        for link in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.contains("://") || page.parent().unwrap().join(link).exists(),
                "{name}: {link}"
            );
        }
        assert!(!text.contains("```rust") || name == "README.md" || lib.contains(name), "{name}");
    }
}

#[test]
fn every_guarantee_names_a_test_that_exists() {
    let sources = files_in("tests", "rs").into_iter().chain(files_in("src", "rs"));
    let (code, page): (String, _) = (sources.map(read).collect(), read("docs/guarantees.md"));
    let last_cells = page.lines().filter_map(|line| line.strip_suffix("` |")?.rsplit('|').next());
    let tests: Vec<_> = last_cells.flat_map(words).collect();
    assert!(tests.len() > 30);
    for test in tests {
        assert!(code.contains(&format!("fn {test}(")), "{test}");
    }
}
