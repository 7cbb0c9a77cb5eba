//! Asks the published Miden crates what they make of a file, and prints the answer as JSON.
//!
//! This source is compiled once for each VM release. What differs between them is in `vm`.

mod args;
mod assemble;
mod inspect;
mod run;

#[cfg_attr(feature = "vm20", path = "vm20.rs")]
#[cfg_attr(any(feature = "vm22", feature = "vm23"), path = "vm22.rs")]
#[cfg_attr(feature = "vm25", path = "vm25.rs")]
mod vm;

use std::process::ExitCode;

use args::Args;
use miden_assembly::diagnostics::{Report, reporting::PrintDiagnostic};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let mut words = std::env::args().skip(1);
    let command = words.next().unwrap_or_default();
    let answer = Args::parse(words).and_then(|args| match command.as_str() {
        "assemble" => assemble::assemble(args),
        "load" => inspect::load(args),
        "time" => inspect::time(args),
        "describe" => inspect::describe(args),
        "run" => run::run(args),
        _ => Err("the commands are assemble, load, time, describe and run".into()),
    });
    match answer {
        Ok(json) => {
            println!("{json:#}");
            ExitCode::SUCCESS
        }
        Err(err) => {
            eprintln!("error: {err}");
            ExitCode::FAILURE
        }
    }
}

/// Reads the file at `path` with `decode`, naming the file in any error.
fn read<T>(path: &str, decode: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let decoded = std::fs::read(path).map_err(Into::into).and_then(|bytes| decode(&bytes));
    decoded.map_err(|err| format!("{path}: {err}").into())
}

/// Renders an assembler diagnostic with its source lines.
fn explain(report: Report) -> String {
    PrintDiagnostic::new_without_color(report).to_string()
}
