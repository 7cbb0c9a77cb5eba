//! The commands that only read: `check`, `load`, `time` and `describe`.

use std::{any::Any, collections::BTreeMap, hint::black_box, time::Instant};

use miden_core::mast::{MastForest, MastNode, MastNodeExt};
use miden_mast_package::{Package, PackageExport};
use miden_processor::Program;
use serde_json::{Value, json};

use crate::{Args, Result, read, vm, vm::Deserializable};

/// Succeeds if the release loads the file. It does nothing else, so the process can be timed whole.
pub fn check(args: Args) -> Result<Value> {
    let [path] = args.exactly()?;
    read(&path, |bytes| decode(&path, bytes))?;
    Ok(json!({}))
}

/// Reads a file as the release would one from a stranger. A program or library file begins
/// as a forest does, so those two are told by their names.
fn decode(path: &str, bytes: &[u8]) -> Result<Box<dyn Any>> {
    Ok(if bytes.starts_with(b"MASP") {
        Box::new(Package::read_from_bytes(bytes)?)
    } else if path.ends_with(".masb") {
        Box::new(Program::read_from_bytes(bytes)?)
    } else if path.ends_with(".masl") {
        Box::new(vm::check_library_file(bytes)?)
    } else {
        Box::new(vm::read_forest(bytes)?)
    })
}

pub fn load(args: Args) -> Result<Value> {
    let facts = |path: &String| Ok(forest_facts(&read(path, vm::read_forest)?));
    args.operands()?.iter().map(facts).collect()
}

/// Times reading and validating a forest or package that is already in memory.
pub fn time(mut args: Args) -> Result<Value> {
    let rounds: usize = args.last("rounds").map_or(Ok(5), |n| n.parse())?;
    let [path] = args.exactly()?;
    read(&path, |bytes| {
        let mut times = vec![];
        for _ in 0..rounds.max(1) {
            let start = Instant::now();
            let decoded = black_box(decode(&path, bytes)?);
            times.push(start.elapsed().as_nanos() as u64);
            drop(decoded);
        }
        times.sort();
        Ok(json!({"best_ns": times[0], "median_ns": times[times.len() / 2]}))
    })
}

pub fn describe(args: Args) -> Result<Value> {
    let [path] = args.exactly()?;
    Ok(package_facts(&read(&path, vm::read_package)?))
}

pub fn package_facts(package: &Package) -> Value {
    let sections =
        package.sections.iter().map(|section| json!({"id": section.id.as_str(), "hex": hex(&section.data)}));
    #[allow(unused_mut)]
    let mut facts = json!({
        "name": package.name.to_string(),
        "version": vm::version(package),
        "description": package.description,
        "kind": package.kind.to_string(),
        "digest": vm::digest(package).to_hex(),
        "exports": package.manifest.exports().map(export_facts).collect::<Value>(),
        "dependencies": package.manifest.dependencies().map(vm::dependency_facts).collect::<Value>(),
        "sections": sections.collect::<Value>(),
        "forest": forest_facts(&vm::forest(package)),
    });
    #[cfg(feature = "since29")]
    {
        facts["commitments"] = vm::commitments(package);
        facts["unusable"] = check_use(package).err().map(|err| err.to_string()).into();
    }
    facts
}

/// Runs the checks that wait until a program is run or a library is linked.
#[cfg(feature = "since29")]
fn check_use(package: &Package) -> Result<()> {
    if package.is_program() {
        vm::program(package)?;
    } else {
        package.try_module_descriptors()?;
        package.try_embedded_kernel_package().map_err(crate::explain)?;
    }
    Ok(())
}

fn hex(bytes: &[u8]) -> String {
    let mut text = String::new();
    for byte in bytes {
        text.push(b"0123456789abcdef"[usize::from(byte >> 4)].into());
        text.push(b"0123456789abcdef"[usize::from(byte & 15)].into());
    }
    text
}

/// `detail` is the crates' own dump of everything but the path and digest, for comparing.
fn export_facts(export: &PackageExport) -> Value {
    let path = export.path().to_string();
    match export {
        PackageExport::Procedure(procedure) => json!({
            "kind": "procedure",
            "path": path,
            "digest": procedure.digest.to_hex(),
            "signature": procedure.signature.as_ref().map(ToString::to_string),
            "detail": format!("{:?} {:?}", procedure.signature, procedure.attributes),
        }),
        PackageExport::Constant(constant) => {
            json!({"kind": "constant", "path": path, "detail": format!("{:?}", constant.value)})
        }
        PackageExport::Type(alias) => {
            json!({"kind": "type", "path": path, "detail": format!("{:?}", alias.ty)})
        }
    }
}

fn forest_facts(forest: &MastForest) -> Value {
    let mut kinds = BTreeMap::<_, u64>::new();
    for node in forest.nodes() {
        *kinds.entry(node_kind(node)).or_default() += 1;
    }
    let externals = forest.nodes().iter().filter(|node| node.is_external());
    json!({
        "nodes": forest.num_nodes(),
        "node_kinds": kinds,
        "roots": forest.procedure_digests().map(|root| root.to_hex()).collect::<Value>(),
        "externals": externals.map(|node| node.digest().to_hex()).collect::<Value>(),
        "advice_entries": forest.advice_map().len(),
    })
}

fn node_kind(node: &MastNode) -> &'static str {
    match node {
        MastNode::Block(_) => "block",
        MastNode::Join(_) => "join",
        MastNode::Split(_) => "split",
        MastNode::Loop(_) => "loop",
        MastNode::Call(call) if call.is_syscall() => "syscall",
        MastNode::Call(_) => "call",
        MastNode::Dyn(node) if node.is_dyncall() => "dyncall",
        MastNode::Dyn(_) => "dyn",
        MastNode::External(_) => "external",
    }
}
