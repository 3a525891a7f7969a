//! The figures of `yonder stress`, from the release's own command and from this checkout's.

use std::process::Command;

use serde_json::Value;

use crate::{Outcome, Row};

const TELEPORT_KEYS: [&str; 2] = ["frames_to_detail", "frames_to_view"];
const KEYS: [&str; 5] =
    ["update_cpu_us/p50", "update_cpu_us/p99", "update_us/p99", "drawn_error_px/p50", "detail"];

pub fn rows(preset: &str, scenario: &str) -> Outcome<Vec<Row>> {
    let run = |program: &str, flags: &[&str]| -> Outcome<Value> {
        let mut command = Command::new(std::env::current_exe()?.with_file_name(program));
        command.args(["stress", preset, "--scenario", scenario, "--workers", "2", "--json"]);
        let output = command.args(flags).output()?;
        if !output.status.success() {
            return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        Ok(serde_json::from_slice(&output.stdout)?)
    };
    let reports = [run("yonder-released", &[])?, run("yonder", &["--plain"])?, run("yonder", &[])?];
    let row = |key: &str| Row {
        name: key.replace('/', " "),
        figures: reports.each_ref().map(|report| report.pointer(&format!("/{key}"))?.as_f64()),
    };
    let keys = TELEPORT_KEYS.into_iter().filter(|_| scenario == "teleport").chain(KEYS);
    Ok(keys.map(row).collect())
}
