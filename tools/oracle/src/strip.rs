//! The `strip` command.

use serde_json::Value;

use crate::{Args, Result, inspect, read, vm, vm::Serializable};

/// Writes a package without its debug data, or that of a kernel which it embeds.
pub fn strip(args: Args) -> Result<Value> {
    let [input, output] = args.exactly()?;
    let package = read(&input, vm::read_package)?.without_debug_info()?;
    std::fs::write(output, package.to_bytes())?;
    Ok(inspect::package_facts(&package))
}
