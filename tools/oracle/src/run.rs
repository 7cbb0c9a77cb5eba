//! The `run` command.

use std::sync::Arc;

use miden_core::{Felt, Word, mast::MastForest};
use miden_mast_package::{Package, PackageExport};
#[cfg(not(feature = "since29"))]
use miden_processor::Kernel;
#[cfg(feature = "since29")]
use miden_processor::KernelDescriptor as Kernel;
use miden_processor::{DefaultHost, Program};
use serde_json::{Value, json};

use crate::{
    Args, Result, read, vm,
    vm::{Deserializable, Serializable},
};

pub fn run(mut args: Args) -> Result<Value> {
    let entry = args.last("entry");
    let kernel = args.last("kernel").map(|path| read(&path, vm::read_package)).transpose()?;
    let stack = parse_stack(&args.last("stack").unwrap_or_default())?;
    let mut host = DefaultHost::default();
    #[cfg(feature = "since29")]
    if let Some(part) = args.last("core") {
        crate::core_library::load(&part, &mut host)?;
    }
    let paths = args.operands()?;

    let mut forests: Vec<_> = kernel.iter().map(vm::forest).collect();
    for path in &paths {
        forests.extend(read(path, forests_in)?);
    }
    let program = match entry {
        Some(entry) => program_at(Word::try_from(entry.as_str())?, &forests, kernel.as_ref())?,
        None => vm::program(&read(paths.first().ok_or("no file to run")?, vm::read_package)?)?,
    };
    for forest in forests {
        host.load_library(forest)?;
    }
    let stack = vm::execute(&program, stack, &mut host)?;
    Ok(json!({"entry": program.hash().to_hex(), "stack": stack.iter().map(number).collect::<Value>()}))
}

/// Returns the forest of a bare file, or those of a package and the kernel it embeds.
fn forests_in(bytes: &[u8]) -> Result<Vec<Arc<MastForest>>> {
    if !bytes.starts_with(b"MASP") {
        return Ok(vec![Arc::new(vm::read_forest(bytes)?)]);
    }
    let package = vm::read_package(bytes)?;
    let mut forests = vec![vm::forest(&package)];
    for section in package.sections.iter().filter(|section| section.id.as_str() == "kernel") {
        forests.extend(forests_in(&section.data)?);
    }
    Ok(forests)
}

fn program_at(entry: Word, forests: &[Arc<MastForest>], kernel: Option<&Package>) -> Result<Program> {
    let exports = kernel.into_iter().flat_map(|kernel| kernel.manifest.exports());
    let syscalls: Vec<Word> = exports
        .filter_map(|export| match export {
            PackageExport::Procedure(procedure) => Some(procedure.digest),
            _ => None,
        })
        .collect();
    for forest in forests {
        if let Some(root) = forest.find_procedure_root(entry).filter(|&id| !forest[id].is_external()) {
            return Ok(Program::with_kernel(forest.clone(), root, Kernel::new(&syscalls)?));
        }
    }
    Err(format!("no forest has the root {}", entry.to_hex()).into())
}

// Field elements pass through their wire form, the one conversion that all releases share.

fn parse_stack(text: &str) -> Result<Vec<Felt>> {
    let felt = |item: &str| Ok(Felt::read_from_bytes(&item.parse::<u64>()?.to_le_bytes())?);
    text.split_terminator(',').map(felt).collect()
}

fn number(felt: &Felt) -> u64 {
    felt.to_bytes().iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}
