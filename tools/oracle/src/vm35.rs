//! VM 0.35, 0.36 and 1.0.0-rc.0: a package is known by its dependency commitment.

use miden_core::Word;
use miden_mast_package::Package;
use serde_json::{Value, json};

#[path = "since25.rs"]
mod since25;
pub use since25::*;

use crate::Result;

/// The default reader, which recomputes every digest and checks the debug section.
pub fn read_package(bytes: &[u8]) -> Result<Package> {
    Ok(Package::read_from_bytes(bytes)?)
}

pub fn digest(package: &Package) -> Word {
    package.to_dependency().digest
}

pub fn commitments(package: &Package) -> Value {
    json!({
        "interface": package.interface_commitment().ok().map(|word| word.to_hex()),
        "forest": package.mast_forest_commitment().to_hex(),
        "code": package.code_commitment().to_hex(),
        "dependency": package.dependency_commitment().to_hex(),
        "artifacts": package.artifacts_commitment().to_hex(),
        "package": package.commitment().to_hex(),
    })
}
