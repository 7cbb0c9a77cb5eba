//! What the releases from 0.25 on have in common: the assembler returns packages, and a forest
//! holds no debug data.

use std::sync::Arc;

use miden_assembly::{Assembler, DefaultSourceManager, Linkage, ModuleParser, Path, ast::ModuleKind};
use miden_core::mast::MastForest;
use miden_mast_package::Package;

#[path = "since22.rs"]
mod since22;
pub use since22::*;

use crate::{
    Result,
    assemble::{Job, Kind},
    explain,
};

pub fn assemble(job: Job) -> Result<Package> {
    let sources = Arc::new(DefaultSourceManager::default());
    let mut assembler = match &job.kernel {
        Some(kernel) => Assembler::with_kernel(sources.clone(), kernel.clone().into()).map_err(explain)?,
        None => Assembler::new(sources.clone()),
    };
    for library in &job.libraries {
        assembler.link_package(library.clone().into(), Linkage::Dynamic).map_err(explain)?;
    }
    let parse = |kind, path| ModuleParser::new(Some(kind)).parse_str(Some(path), &job.source, sources);
    let name = job.name.as_str();
    let package = match job.kind {
        Kind::Program => parse(ModuleKind::Executable, Path::exec_path())
            .and_then(|module| assembler.assemble_program(name, module)),
        Kind::Library => parse(ModuleKind::Library, Path::new(name))
            .and_then(|module| assembler.assemble_library(name, module, None::<&str>)),
        Kind::Kernel => parse(ModuleKind::Kernel, Path::kernel_path())
            .and_then(|module| assembler.assemble_kernel(name, module, None)),
    };
    let mut package = package.map_err(explain)?;
    package.version = job.version.clone();
    with_dependencies(*package, &job)
}

pub fn forest(package: &Package) -> Arc<MastForest> {
    package.mast_forest().clone()
}

pub fn library_file(_: &Package) -> Option<Vec<u8>> {
    None
}

pub fn check_library_file(_: &[u8]) -> Result<()> {
    Err("this VM release has no library files".into())
}

pub fn stripped(_: &MastForest) -> Option<Vec<u8>> {
    None
}
