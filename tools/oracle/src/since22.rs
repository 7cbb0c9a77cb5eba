//! What the releases from 0.22 on have in common.

pub use miden_core::serde::{Deserializable, Serializable};
use miden_core::{
    Felt,
    mast::{MastForest, UntrustedMastForest},
};
use miden_mast_package::{Dependency, Package, Section, SectionId};
use miden_processor::{DefaultHost, Program, StackInputs};
use serde_json::{Value, json};

use crate::{Result, assemble::Job, explain};

/// Records what the job linked against, and embeds a program's kernel, as a project build does.
pub fn with_dependencies(mut package: Package, job: &Job) -> Result<Package> {
    for linked in job.libraries.iter().chain(&job.kernel) {
        if package.manifest.dependencies().all(|known| known.name != linked.name) {
            package.manifest.add_dependency(linked.to_dependency())?;
        }
    }
    let embedded = package.sections.iter().any(|section| section.id == SectionId::KERNEL);
    if let Some(kernel) = job.kernel.as_ref().filter(|_| package.is_program() && !embedded) {
        package.sections.push(Section::new(SectionId::KERNEL, kernel.to_bytes()));
    }
    Ok(package)
}

/// Reads a forest as one from a stranger: every digest is recomputed.
pub fn read_forest(bytes: &[u8]) -> Result<MastForest> {
    Ok(UntrustedMastForest::read_from_bytes(bytes)?.validate()?)
}

pub fn program(package: &Package) -> Result<Program> {
    Ok(package.try_into_program().map_err(explain)?)
}

pub fn version(package: &Package) -> Option<String> {
    Some(package.version.to_string())
}

pub fn dependency_facts(dependency: &Dependency) -> Value {
    json!({
        "name": dependency.name.to_string(),
        "kind": dependency.kind.to_string(),
        "version": dependency.version.to_string(),
        "digest": dependency.digest.to_hex(),
    })
}

#[cfg(feature = "vm22")]
pub fn hashless(_: &MastForest) -> Option<Vec<u8>> {
    None
}

#[cfg(not(feature = "vm22"))]
pub fn hashless(forest: &MastForest) -> Option<Vec<u8>> {
    let mut bytes = vec![];
    forest.write_hashless(&mut bytes);
    Some(bytes)
}

pub fn execute(program: &Program, stack: Vec<Felt>, host: &mut DefaultHost) -> Result<Vec<Felt>> {
    let stack = StackInputs::new(&stack)?;
    #[cfg(not(feature = "since29"))]
    let done = miden_processor::execute_sync(program, stack, Default::default(), host, Default::default())?;
    #[cfg(feature = "since29")]
    let done = miden_processor::FastProcessor::new(stack).execute_sync(program, host)?;
    #[cfg(feature = "vm22")]
    return Ok(done.stack_outputs().to_vec());
    #[cfg(not(feature = "vm22"))]
    return Ok(done.stack.to_vec());
}
