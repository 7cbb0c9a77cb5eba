//! VM 0.29: a package is known by the commitment of its forest.

use miden_core::Word;
use miden_mast_package::Package;
use serde_json::{Value, json};

#[path = "since25.rs"]
mod since25;
pub use since25::*;

use crate::Result;

/// This release's trusted reader makes the checks of the default one, and keeps the debug section.
pub fn read_package(bytes: &[u8]) -> Result<Package> {
    Ok(Package::read_from_bytes_trusted(bytes)?)
}

pub fn digest(package: &Package) -> Word {
    package.to_dependency().digest
}

pub fn commitments(package: &Package) -> Value {
    json!({
        "interface": package.interface_digest().ok().map(|word| word.to_hex()),
        "forest": package.digest().to_hex(),
    })
}
