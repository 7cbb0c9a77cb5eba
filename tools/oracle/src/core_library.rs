//! The core library that comes with the release: the `core` command, and `run --core`.

use std::path::Path;

use miden_core_lib::CoreLibrary;
use miden_processor::DefaultHost;
use serde_json::Value;

use crate::{Args, Result};

const FILES: &[(&str, &[u8])] = &[
    ("miden-core.masp", CoreLibrary::SERIALIZED),
    #[cfg(feature = "vm29")]
    ("miden-precompiles.masp", CoreLibrary::PRECOMPILES_SERIALIZED),
];

/// Writes the library's packages into a folder, and answers with their paths.
pub fn write(args: Args) -> Result<Value> {
    let [folder] = args.exactly()?;
    std::fs::create_dir_all(&folder)?;
    let mut paths = vec![];
    for (name, bytes) in FILES {
        let path = Path::new(&folder).join(name);
        std::fs::write(&path, bytes)?;
        paths.push(path.display().to_string());
    }
    Ok(paths.into())
}

/// Gives the host the whole library, or only its event handlers when the code comes from a file.
pub fn load(part: &str, host: &mut DefaultHost) -> Result<()> {
    let library = CoreLibrary::default();
    match part {
        "all" => host.load_library(&library)?,
        "handlers" => {
            for (event, handler) in library.handlers() {
                host.register_handler(event, handler)?;
            }
        }
        _ => return Err("--core takes all or handlers".into()),
    }
    Ok(())
}
