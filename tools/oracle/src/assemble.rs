//! The `assemble` command.

use miden_mast_package::{Package, Section, Version};
use serde_json::Value;

use crate::{Args, Result, inspect, read, vm, vm::Serializable};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Program,
    Library,
    Kernel,
}

/// What to assemble, and against what.
pub struct Job {
    pub kind: Kind,
    /// The package's name, which is also a library's module path.
    pub name: String,
    pub version: Version,
    pub source: String,
    /// Linked dynamically: their procedures become external nodes.
    pub libraries: Vec<Package>,
    pub kernel: Option<Package>,
}

const FORMS: [&str; 5] = ["masp", "binary", "forest", "stripped", "hashless"];

pub fn assemble(mut args: Args) -> Result<Value> {
    let outputs = FORMS.map(|form| (form, args.last(form)));
    let description = args.last("description");
    let sections = args.all("section");
    let mut package = vm::assemble(job(args)?)?;
    package.description = description;
    for section in sections {
        let (id, text) = section.split_once('=').ok_or("--section takes ID=TEXT")?;
        package.sections.push(Section::new(id.parse()?, text.as_bytes().to_vec()));
    }
    for (form, path) in outputs {
        if let Some(path) = path {
            std::fs::write(path, encode(&package, form)?)?;
        }
    }
    Ok(inspect::package_facts(&package))
}

fn job(mut args: Args) -> Result<Job> {
    let name = args.last("name").ok_or("--name is required")?;
    let version = args.last("version").unwrap_or("0.1.0".into());
    let version = Version::parse(&version).map_err(|err| err.to_string())?;
    let package = |path: String| read(&path, vm::read_package);
    let libraries = args.all("link").into_iter().map(package).collect::<Result<_>>()?;
    let kernel = args.last("kernel").map(package).transpose()?;
    let [kind, path] = args.exactly()?;
    let kind = match kind.as_str() {
        "program" => Kind::Program,
        "library" => Kind::Library,
        "kernel" => Kind::Kernel,
        _ => return Err("the kinds are program, library and kernel".into()),
    };
    let source = read(&path, |bytes| Ok(str::from_utf8(bytes)?.to_owned()))?;
    Ok(Job { kind, name, version, source, libraries, kernel })
}

fn encode(package: &Package, form: &str) -> Result<Vec<u8>> {
    let forest = vm::forest(package);
    let bytes = match form {
        "masp" => Some(package.to_bytes()),
        "binary" if package.is_program() => Some(vm::program(package)?.to_bytes()),
        "binary" => vm::library_file(package),
        "forest" => Some(forest.to_bytes()),
        "stripped" => vm::stripped(&forest),
        _ => vm::hashless(&forest),
    };
    Ok(bytes.ok_or(format!("this VM release cannot write --{form}"))?)
}
