//! The commands that only read: `load`, `time` and `describe`.

use std::{collections::BTreeMap, hint::black_box, time::Instant};

use miden_core::mast::{MastForest, MastNode, MastNodeExt};
use miden_mast_package::{Package, PackageExport};
use serde_json::{Value, json};

use crate::{Args, Result, read, vm};

pub fn load(args: Args) -> Result<Value> {
    let facts = |path: &String| Ok(forest_facts(&read(path, vm::read_forest)?));
    args.operands()?.iter().map(facts).collect()
}

/// Times reading and validating a forest that is already in memory.
pub fn time(mut args: Args) -> Result<Value> {
    let rounds: usize = args.last("rounds").map_or(Ok(5), |n| n.parse())?;
    let [path] = args.exactly()?;
    read(&path, |bytes| {
        let mut times = vec![];
        for _ in 0..rounds.max(1) {
            let start = Instant::now();
            let forest = black_box(vm::read_forest(bytes)?);
            times.push(start.elapsed().as_nanos() as u64);
            drop(forest);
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
    let sections = package.sections.iter().map(|section| {
        let hex: String = section.data.iter().map(|byte| format!("{byte:02x}")).collect();
        json!({"id": section.id.as_str(), "hex": hex})
    });
    json!({
        "name": package.name.to_string(),
        "version": vm::version(package),
        "description": package.description,
        "kind": package.kind.to_string(),
        "digest": package.digest().to_hex(),
        "exports": package.manifest.exports().map(export_facts).collect::<Value>(),
        "dependencies": package.manifest.dependencies().map(vm::dependency_facts).collect::<Value>(),
        "sections": sections.collect::<Value>(),
        "forest": forest_facts(&vm::forest(package)),
    })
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
