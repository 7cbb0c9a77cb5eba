//! Asks the published Miden crates what they make of a file, and prints the answer as JSON.
//!
//! This source is compiled once for each VM release. What differs between them is in `vm`.

mod args;
mod assemble;
#[cfg(feature = "since29")]
mod core_library;
mod inspect;
mod run;
#[cfg(feature = "since29")]
mod strip;
#[cfg(feature = "since30")]
mod types;

#[cfg_attr(feature = "vm20", path = "vm20.rs")]
#[cfg_attr(any(feature = "vm22", feature = "vm23"), path = "vm22.rs")]
#[cfg_attr(feature = "vm25", path = "vm25.rs")]
#[cfg_attr(feature = "vm29", path = "vm29.rs")]
#[cfg_attr(feature = "since30", path = "vm35.rs")]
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
        "check" => inspect::check(args),
        "load" => inspect::load(args),
        "time" => inspect::time(args),
        "describe" => inspect::describe(args),
        "run" => run::run(args),
        #[cfg(feature = "since29")]
        "strip" => strip::strip(args),
        #[cfg(feature = "since29")]
        "core" => core_library::write(args),
        #[cfg(feature = "since30")]
        "add-types" => types::add(args),
        _ => Err(format!("the oracle of this VM release has no command {command:?}").into()),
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
