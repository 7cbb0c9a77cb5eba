//! VM 0.20: a package holds a program or a library, and stored digests are trusted.

use std::sync::Arc;

use miden_assembly::{
    Assembler, DefaultSourceManager, KernelLibrary, Library, ModuleParser, Path, ast::ModuleKind,
    library::LibraryExport,
};
pub use miden_core::utils::{Deserializable, Serializable};
use miden_core::{Felt, Word, mast::MastForest};
use miden_mast_package::{
    ConstantExport, Dependency, MastArtifact, Package, PackageExport, PackageKind, PackageManifest,
    ProcedureExport, TypeExport,
};
use miden_processor::{DefaultHost, Program, StackInputs};
use serde_json::{Value, json};

use crate::{
    Result,
    assemble::{Job, Kind},
    explain,
};

pub fn assemble(job: Job) -> Result<Package> {
    let sources = Arc::new(DefaultSourceManager::default());
    let mut assembler = match &job.kernel {
        Some(kernel) => {
            let kernel = KernelLibrary::try_from(Library::clone(&kernel.unwrap_library()))?;
            Assembler::with_kernel(sources.clone(), kernel)
        }
        None => Assembler::new(sources.clone()),
    };
    for library in &job.libraries {
        assembler.link_dynamic_library(library.unwrap_library()).map_err(explain)?;
    }
    let parse = |kind, path: &Path| ModuleParser::new(kind).parse_str(path, &job.source, sources);
    let mast = match job.kind {
        Kind::Program => parse(ModuleKind::Executable, Path::exec_path())
            .and_then(|module| assembler.assemble_program(module))
            .map(|program| MastArtifact::Executable(program.into())),
        Kind::Library => parse(ModuleKind::Library, Path::new(&job.name))
            .and_then(|module| assembler.assemble_library([module]))
            .map(|library| MastArtifact::Library(library.into())),
        Kind::Kernel => parse(ModuleKind::Kernel, Path::kernel_path())
            .and_then(|module| assembler.assemble_kernel(module))
            .map(|kernel| MastArtifact::Library(Arc::new(kernel.as_ref().clone()))),
    };
    let mast = mast.map_err(explain)?;
    let (kind, exports) = match &mast {
        MastArtifact::Executable(_) => (PackageKind::Executable, vec![]),
        MastArtifact::Library(library) => (PackageKind::Library, exports(library)),
    };
    let dependencies = job.libraries.iter().chain(&job.kernel);
    let dependencies = dependencies
        .map(|package| Dependency { name: package.name.clone().into(), digest: package.digest() });
    Ok(Package {
        manifest: PackageManifest::new(exports).with_dependencies(dependencies),
        name: job.name,
        version: Some(job.version.clone()),
        description: None,
        kind,
        mast,
        sections: vec![],
    })
}

fn exports(library: &Library) -> Vec<PackageExport> {
    let convert = |export: LibraryExport| match export {
        LibraryExport::Procedure(item) => PackageExport::Procedure(ProcedureExport {
            digest: library.get_procedure_root_by_path(&item.path).expect("an export has a root"),
            path: item.path,
            signature: item.signature,
            attributes: item.attributes,
        }),
        LibraryExport::Constant(item) => {
            PackageExport::Constant(ConstantExport { path: item.path, value: item.value })
        }
        LibraryExport::Type(item) => PackageExport::Type(TypeExport { path: item.path, ty: item.ty }),
    };
    library.exports().cloned().map(convert).collect()
}

pub fn read_package(bytes: &[u8]) -> Result<Package> {
    Ok(Package::read_from_bytes(bytes)?)
}

pub fn read_forest(bytes: &[u8]) -> Result<MastForest> {
    Ok(MastForest::read_from_bytes(bytes)?)
}

pub fn digest(package: &Package) -> Word {
    package.digest()
}

pub fn forest(package: &Package) -> Arc<MastForest> {
    Arc::new(package.mast.mast_forest().clone())
}

pub fn program(package: &Package) -> Result<Program> {
    match &package.mast {
        MastArtifact::Executable(program) => Ok(Program::clone(program)),
        MastArtifact::Library(_) => Err("the package is a library".into()),
    }
}

pub fn version(package: &Package) -> Option<String> {
    package.version.as_ref().map(ToString::to_string)
}

/// A dependency's name has no accessor, so it is taken from the wire form.
pub fn dependency_facts(dependency: &Dependency) -> Value {
    let name = String::read_from_bytes(&dependency.name.to_bytes()).ok();
    json!({"name": name, "digest": dependency.digest.to_hex()})
}

pub fn check_library_file(bytes: &[u8]) -> Result<()> {
    Library::read_from_bytes(bytes)?;
    Ok(())
}

pub fn library_file(package: &Package) -> Option<Vec<u8>> {
    Some(package.unwrap_library().to_bytes())
}

/// The format has no flag for this: the debug tables are written, but hold no decorator.
pub fn stripped(forest: &MastForest) -> Option<Vec<u8>> {
    let mut forest = forest.clone();
    forest.strip_decorators();
    Some(forest.to_bytes())
}

pub fn hashless(_: &MastForest) -> Option<Vec<u8>> {
    None
}

pub fn execute(program: &Program, mut stack: Vec<Felt>, host: &mut DefaultHost) -> Result<Vec<Felt>> {
    stack.reverse(); // this release takes the top of the stack last
    let stack = StackInputs::new(stack)?;
    let trace = miden_processor::execute(program, stack, Default::default(), host, Default::default())?;
    Ok(trace.stack_outputs().to_vec())
}
