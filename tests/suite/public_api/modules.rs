//! Reads a library's modules, with all features on and macros expanded, and resolves the paths in them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Attribute, Item, UseTree, Visibility};

use super::macros;

/// The segments of a path. Once it is resolved, that of an item of the library starts with `crate`.
pub type Path = Vec<String>;

/// The conditions of `cfg` attributes, all of which must hold. A plain feature stands as its name.
pub type Gates = BTreeSet<String>;

/// Gives the text of a file below `src`, if there is one.
pub type Files<'a> = &'a dyn Fn(&str) -> Option<String>;

pub struct Import {
    /// `*` for a glob.
    pub name: String,
    pub path: Path,
    pub is_public: bool,
    pub gates: Gates,
}

#[derive(Default)]
pub struct Module {
    pub is_public: bool,
    /// With those of the modules around it.
    pub gates: Gates,
    pub imports: Vec<Import>,
    pub items: Vec<Item>,
}

pub struct Library {
    pub modules: BTreeMap<Path, Module>,
}

impl Library {
    pub fn read(files: Files) -> Self {
        let mut library = Self { modules: BTreeMap::new() };
        let root = Module { is_public: true, ..Module::default() };
        library.add(vec!["crate".into()], root, parse(&files("lib.rs").expect("a library has a root")), files);
        library.expand_macros();
        library
    }

    fn add(&mut self, path: Path, mut module: Module, items: Vec<Item>, files: Files) {
        for item in items {
            match item {
                Item::Mod(child) => {
                    let Some(gates) = gated(&module.gates, &child.attrs) else { continue };
                    let path = join(&path, &child.ident);
                    let items = child.content.map(|(_, items)| items).unwrap_or_else(|| {
                        let stem = path[1..].join("/");
                        let text = files(&format!("{stem}.rs")).or_else(|| files(&format!("{stem}/mod.rs")));
                        parse(&text.unwrap_or_else(|| panic!("the module {stem} has no file")))
                    });
                    self.add(
                        path,
                        Module { is_public: is_public(&child.vis), gates, ..Module::default() },
                        items,
                        files,
                    );
                }
                Item::Use(import) => {
                    let Some(gates) = gated(&module.gates, &import.attrs) else { continue };
                    for (name, path) in leaves(&import.tree, &[]) {
                        module.imports.push(Import {
                            name,
                            path,
                            is_public: is_public(&import.vis),
                            gates: gates.clone(),
                        });
                    }
                }
                item => module.items.push(item),
            }
        }
        self.modules.insert(path, module);
    }

    fn expand_macros(&mut self) {
        let mut rules = HashMap::<String, TokenStream>::new();
        for item in self.modules.values().flat_map(|module| &module.items) {
            if let Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) = item {
                assert!(rules.insert(name.to_string(), mac.tokens.clone()).is_none(), "two macros are named {name}");
            }
        }
        for module in self.modules.values_mut() {
            let mut pending = std::mem::take(&mut module.items);
            while let Some(item) = pending.pop() {
                let Item::Macro(syn::ItemMacro { ident: None, mac, attrs, .. }) = item else {
                    module.items.push(item);
                    continue;
                };
                let name = mac.path.segments.last().expect("a path has a segment").ident.to_string();
                assert!(attrs.iter().all(|a| !a.path().is_ident("cfg")), "put the `cfg` of {name}! on a module");
                let rules = rules.get(&name).unwrap_or_else(|| panic!("the macro {name}! is not of this library"));
                pending.extend(macros::expand(rules, mac.tokens).unwrap_or_else(|error| panic!("{name}!: {error}")));
            }
        }
    }

    /// Where the item that `module` calls `path` is defined. A path of the prelude or of another crate stays as it is.
    pub fn resolve(&self, module: &[String], path: &[String]) -> Path {
        let mut place = module.to_vec();
        for (position, name) in path.iter().enumerate() {
            place = match name.as_str() {
                "crate" => vec![name.clone()],
                "self" => place,
                "super" => place[..place.len() - 1].to_vec(),
                // A function may have the name of a module, but only a module has more segments after it.
                _ if position + 1 < path.len() && self.modules.contains_key(&join(&place, name)) => join(&place, name),
                _ => match self.look_up(&place, name, &mut Vec::new()) {
                    Some(found) => found,
                    None if position == 0 => return path.to_vec(),
                    None => join(&place, name),
                },
            };
        }
        place
    }

    fn look_up(&self, place: &[String], name: &str, seen: &mut Vec<Path>) -> Option<Path> {
        let module = self.modules.get(place).filter(|_| seen.iter().all(|other| other != place))?;
        seen.push(place.to_vec());
        if let Some(import) = module.imports.iter().find(|import| import.name == name && import.path != [name]) {
            let is_crate = import.path[0] == name && !self.modules.contains_key(&join(place, name));
            return Some(if is_crate { import.path.clone() } else { self.resolve(place, &import.path) });
        }
        let is_defined = module.items.iter().filter_map(header).any(|(own, ..)| own == name);
        if is_defined || self.modules.contains_key(&join(place, name)) {
            return Some(join(place, name));
        }
        let mut globs = module.imports.iter().filter(|import| import.name == "*" && import.path[0] != name);
        globs.find_map(|glob| self.look_up(&self.resolve(place, &glob.path), name, seen))
    }
}

/// The name, the visibility and the attributes of an item that defines a name.
pub fn header(item: &Item) -> Option<(&syn::Ident, &Visibility, &[Attribute])> {
    match item {
        Item::Const(item) => Some((&item.ident, &item.vis, &item.attrs)),
        Item::Enum(item) => Some((&item.ident, &item.vis, &item.attrs)),
        Item::Fn(item) => Some((&item.sig.ident, &item.vis, &item.attrs)),
        Item::Static(item) => Some((&item.ident, &item.vis, &item.attrs)),
        Item::Struct(item) => Some((&item.ident, &item.vis, &item.attrs)),
        Item::Trait(item) => Some((&item.ident, &item.vis, &item.attrs)),
        Item::Type(item) => Some((&item.ident, &item.vis, &item.attrs)),
        Item::Union(item) => Some((&item.ident, &item.vis, &item.attrs)),
        _ => None,
    }
}

/// `outer` with the `cfg`s of `attributes`, or nothing if only tests or rustdoc see the item.
pub fn gated(outer: &Gates, attributes: &[Attribute]) -> Option<Gates> {
    let mut gates = outer.clone();
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("cfg")) {
        gates.insert(gate(&attribute.parse_args().expect("a `cfg` has a condition"))?);
    }
    Some(gates)
}

pub fn gate(condition: &syn::Meta) -> Option<String> {
    let text = condition.to_token_stream().to_string().replace(' ', "");
    let is_outside = ["test", "doc", "all(test,", "any(doc,"].iter().any(|start| text.starts_with(start));
    (!is_outside).then(|| text.replace("feature=", "").replace('"', ""))
}

pub fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

pub fn join(path: &[String], name: impl ToString) -> Path {
    [path, &[name.to_string()]].concat()
}

fn parse(text: &str) -> Vec<Item> {
    syn::parse_file(text).expect("the library parses").items
}

/// Each name that a `use` brings in, with its path.
fn leaves(tree: &UseTree, prefix: &[String]) -> Vec<(String, Path)> {
    match tree {
        UseTree::Path(step) => leaves(&step.tree, &join(prefix, &step.ident)),
        UseTree::Name(leaf) if leaf.ident == "self" => vec![(prefix[prefix.len() - 1].clone(), prefix.to_vec())],
        UseTree::Name(leaf) => vec![(leaf.ident.to_string(), join(prefix, &leaf.ident))],
        UseTree::Rename(leaf) => vec![(leaf.rename.to_string(), join(prefix, &leaf.ident))],
        UseTree::Glob(_) => vec![("*".into(), prefix.to_vec())],
        UseTree::Group(group) => group.items.iter().flat_map(|tree| leaves(tree, prefix)).collect(),
    }
}
