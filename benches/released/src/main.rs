//! Yonder's streaming beside that of its first release, with two workers and default settings.
//!
//! `benches/released/run [WORD...]` measures the rows that have every WORD, such as `view`,
//! `teleport` or `terminal dash`.

mod stress;
mod view;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const PRESETS: [&str; 3] = ["marble", "track", "terminal"];
const CASES: [&str; 4] = ["view", "teleport", "dash", "edit"];

/// One figure: of the release, of this checkout without the opt-ins, and with them.
struct Row {
    name: String,
    figures: [Option<f64>; 3],
}

fn main() -> Outcome {
    let words: Vec<_> = std::env::args().skip(1).collect();
    let cases = CASES.into_iter().flat_map(|case| PRESETS.map(|preset| [preset, case]));
    let chosen: Vec<_> =
        cases.filter(|names| words.iter().all(|word| names.contains(&word.as_str()))).collect();
    if chosen.is_empty() {
        return Err(format!("name at most one of {PRESETS:?} and one of {CASES:?}").into());
    }

    println!("{:<40}{:>9}{:>18}{:>18}", "", "released", "plain (ratio)", "opt-ins (ratio)");
    for [preset, case] in chosen {
        let rows = if case == "view" { view::rows(preset)? } else { stress::rows(preset, case)? };
        for Row { name, figures: [released, plain, opted] } in rows {
            let cell = |figure: Option<f64>| figure.map_or("-".into(), |all| format!("{all:.2}"));
            let [plain, opted] = [plain, opted].map(|figure| match figure.zip(released) {
                Some((now, then)) if then > 0.0 => format!("{now:.2} ({:.2})", now / then),
                _ => format!("{}{:7}", cell(figure), ""),
            });
            let label = format!("{preset} {case}: {name}");
            println!("{label:<40}{:>9}{plain:>18}{opted:>18}", cell(released));
        }
    }
    Ok(())
}
