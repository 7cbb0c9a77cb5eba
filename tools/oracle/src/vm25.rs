//! VM 0.25.

use miden_core::Word;
use miden_mast_package::Package;

#[path = "since25.rs"]
mod since25;
pub use since25::*;

use crate::Result;

/// Validates the forest as the default reader does, but keeps the debug sections, and also
/// runs the checks that the linker would make of them and of the module list.
pub fn read_package(bytes: &[u8]) -> Result<Package> {
    let package = Package::read_from_bytes_trusted(bytes)?;
    package.debug_info()?;
    if package.is_library() {
        package.try_module_infos()?;
    }
    Ok(package)
}

pub fn digest(package: &Package) -> Word {
    package.digest()
}
