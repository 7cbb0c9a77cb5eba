//! The `add-types` command, for the types that a package can hold and assembly cannot say.

use miden_assembly::{
    PathBuf,
    ast::types::{
        CallConv, EnumTemplate, RecursiveTypeBuilder, StructTemplate, Type, TypeRepr, TypeTemplate,
        VariantTemplate,
    },
};
use miden_mast_package::{PackageExport, PackageManifest, TypeExport};
use serde_json::Value;

use crate::{Args, Result, inspect, read, vm, vm::Serializable};

/// Rewrites a library so that its root module also exports the types of `recursive_types`.
pub fn add(args: Args) -> Result<Value> {
    let [path] = args.exactly()?;
    let mut package = read(&path, vm::read_package)?;
    let mut exports: Vec<_> = package.manifest.exports().cloned().collect();
    for (name, ty) in recursive_types().build()? {
        let path = PathBuf::new(&format!("::{}::{name}", package.name))?;
        exports.push(PackageExport::Type(TypeExport { path: path.into(), ty }));
    }
    package.manifest = PackageManifest::new(exports)?
        .with_modules(package.manifest.modules().cloned())?
        .with_dependencies(package.manifest.dependencies().cloned())?;
    std::fs::write(path, package.to_bytes())?;
    Ok(inspect::package_facts(&package))
}

/// Three groups: an enum that holds itself through a list, an enum and a struct that point to
/// each other, and a struct that refers to itself through a function.
fn recursive_types() -> RecursiveTypeBuilder {
    let felt = || TypeTemplate::Type(Type::Felt);
    let pointer = |name: &str| TypeTemplate::ptr(TypeTemplate::rec(name));

    let tree = [
        VariantTemplate::c_like("EMPTY", Some(0)),
        VariantTemplate::new("LEAF", felt(), Some(1)),
        VariantTemplate::new("BRANCH", TypeTemplate::list(TypeTemplate::rec("Tree")), Some(2)),
    ];
    let expr = [
        VariantTemplate::new("NUMBER", felt(), Some(0)),
        VariantTemplate::new("SUM", pointer("Sum"), Some(1)),
    ];
    let sum = [("left", pointer("Expr")), ("right", pointer("Expr"))];
    let visitor = [("visit", TypeTemplate::function(CallConv::Fast, [pointer("Visitor")], [felt()]))];

    let mut types = RecursiveTypeBuilder::new();
    types.define_enum("Tree", EnumTemplate::new("Tree", Type::U8, tree));
    types.define_enum("Expr", EnumTemplate::new("Expr", Type::U8, expr));
    types.define_struct("Sum", StructTemplate::named("Sum", TypeRepr::Default, sum));
    types.define_struct("Visitor", StructTemplate::named("Visitor", TypeRepr::Default, visitor));
    types
}
