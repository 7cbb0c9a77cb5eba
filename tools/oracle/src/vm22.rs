//! VM 0.22 and 0.23: every package holds a library, and a program is one that exports `$main`.

use std::sync::Arc;

use miden_assembly::{
    Assembler, DefaultSourceManager, Library, ModuleParser, Path,
    ast::{ModuleKind, ProcedureName},
    library::{LibraryExport, ProcedureExport},
};
use miden_core::{Word, mast::MastForest};
use miden_mast_package::{Package, TargetType};
use miden_processor::Program;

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
        Some(kernel) => {
            Assembler::with_kernel(sources.clone(), kernel.try_into_kernel_library().map_err(explain)?)
        }
        None => Assembler::new(sources.clone()),
    };
    for library in &job.libraries {
        assembler.link_dynamic_library(&library.mast).map_err(explain)?;
    }
    let parse = |kind, path: &Path| ModuleParser::new(kind).parse_str(path, &job.source, sources);
    let built = match job.kind {
        Kind::Program => parse(ModuleKind::Executable, Path::exec_path())
            .and_then(|module| assembler.assemble_program(module))
            .map(|program| (TargetType::Executable, main_library(&program))),
        Kind::Library => parse(ModuleKind::Library, Path::new(&job.name))
            .and_then(|module| assembler.assemble_library([module]))
            .map(|library| (TargetType::Library, library)),
        Kind::Kernel => parse(ModuleKind::Kernel, Path::kernel_path())
            .and_then(|module| assembler.assemble_kernel(module))
            .map(|kernel| (TargetType::Kernel, Arc::new(kernel.as_ref().clone()))),
    };
    let (kind, library) = built.map_err(explain)?;
    let package = Package::from_library(job.name.as_str().into(), job.version.clone(), kind, library, []);
    with_dependencies(*package, &job)
}

fn main_library(program: &Program) -> Arc<Library> {
    let path: Arc<Path> = Path::exec_path().join(ProcedureName::MAIN_PROC_NAME).into();
    let main = LibraryExport::Procedure(ProcedureExport::new(program.entrypoint(), path.clone()));
    let library = Library::new(program.mast_forest().clone(), [(path, main)].into());
    Arc::new(library.expect("a program's entry is a root"))
}

pub fn read_package(bytes: &[u8]) -> Result<Package> {
    Ok(Package::read_from_bytes(bytes)?)
}

pub fn digest(package: &Package) -> Word {
    package.digest()
}

pub fn forest(package: &Package) -> Arc<MastForest> {
    package.mast.mast_forest().clone()
}

pub fn check_library_file(bytes: &[u8]) -> Result<()> {
    Library::read_from_bytes(bytes)?;
    Ok(())
}

pub fn library_file(package: &Package) -> Option<Vec<u8>> {
    Some(package.mast.to_bytes())
}

pub fn stripped(forest: &MastForest) -> Option<Vec<u8>> {
    let mut bytes = vec![];
    forest.write_stripped(&mut bytes);
    Some(bytes)
}
