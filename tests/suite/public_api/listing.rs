//! Lists the public items of a library, one fact a line, sorted.
//!
//! A line starts with the public path that it is about, and ends with the features that it needs. Every path is written
//! as a user would write it, and the names of parameters are left out, so no line tells where the code is.

use std::collections::{BTreeMap, BTreeSet};

use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Fields, FnArg, ImplItem, Item, Meta, Token, TraitItem};

use super::modules::{Gates, Library, Path, gate, gated, header, is_public, join};

/// Stands before a name that users cannot write.
const PRIVATE: &str = "private";

/// For each definition that users can reach: its public paths, with the features that each needs.
type Exports = BTreeMap<Path, BTreeMap<String, Gates>>;

/// `implies` tells whether one feature turns another on, which is then not listed.
pub fn list(library: &Library, implies: &dyn Fn(&str, &str) -> bool) -> String {
    let exports = exports(library);
    let mut lines = Lines { implies, lines: BTreeSet::new() };
    for (place, module) in &library.modules {
        if place.len() > 1 && is_reachable(library, place) {
            lines.add(&place[1..].join("::"), "mod", &module.gates);
        }
        for import in module.imports.iter().filter(|it| it.is_public && is_reachable(library, place)) {
            if let [name] = &library.resolve(place, &import.path)[..] {
                let subject = join(&place[1..], &import.name).join("::");
                lines.add(&subject, &format!("crate {name}"), &(&import.gates | &module.gates));
            }
        }
        for item in &module.items {
            let mut item = item.clone();
            let definition = header(&item).map(|(name, ..)| join(place, name));
            if definition.as_ref().is_some_and(|definition| !exports.contains_key(definition)) {
                continue;
            }
            Spelling { library, exports: &exports, module: place }.visit_item_mut(&mut item);
            if let Item::Impl(block) = &item {
                lines.block(block, &module.gates, &exports);
            }
            for (name, gates) in definition.iter().flat_map(|definition| &exports[definition]) {
                lines.definition(name, &item, &(gates | &module.gates));
            }
        }
    }
    lines.lines.into_iter().collect()
}

fn is_reachable(library: &Library, place: &[String]) -> bool {
    (1..=place.len()).all(|length| library.modules[&place[..length]].is_public)
}

fn exports(library: &Library) -> Exports {
    let mut exports = Exports::new();
    for (place, module) in library.modules.iter().filter(|(place, _)| is_reachable(library, place)) {
        let mut export = |definition, name: String, gates| {
            exports.entry(definition).or_default().insert(join(&place[1..], name).join("::"), gates);
        };
        for import in module.imports.iter().filter(|import| import.is_public) {
            let definition = library.resolve(place, &import.path);
            let (name, home) = definition.split_last().expect("a path has a segment");
            if home.is_empty() {
                // Another crate, whole.
                continue;
            }
            let mut items = library.modules.get(home).into_iter().flat_map(|home| &home.items).filter_map(header);
            assert!(items.any(|(own, ..)| own == name), "{definition:?}: export only the library's items, by name");
            export(definition, import.name.clone(), import.gates.clone());
        }
        for (name, ..) in module.items.iter().filter_map(header).filter(|(_, visibility, _)| is_public(visibility)) {
            export(join(place, name), name.to_string(), module.gates.clone());
        }
    }
    exports
}

/// Rewrites an item of `module` so that it reads the same wherever it stands.
struct Spelling<'a> {
    library: &'a Library,
    exports: &'a Exports,
    module: &'a [String],
}

impl VisitMut for Spelling<'_> {
    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        visit_mut::visit_path_mut(self, path);
        let written: Path = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        let definition = self.library.resolve(self.module, &written);
        let spelling = match self.exports.get(&definition).and_then(|names| names.keys().next()) {
            Some(name) => name.clone(),
            None if definition[0] == "crate" => format!("{PRIVATE}::{}", definition[definition.len() - 1]),
            None => definition.join("::"),
        };
        let arguments = &path.segments[written.len() - 1].arguments;
        let mut spelled: syn::Path = syn::parse_str(&spelling).expect("a path");
        spelled.segments.last_mut().expect("a path has a segment").arguments = arguments.clone();
        *path = spelled;
    }

    fn visit_attribute_mut(&mut self, _: &mut Attribute) {}

    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}

    fn visit_block_mut(&mut self, _: &mut syn::Block) {}
}

struct Lines<'a> {
    implies: &'a dyn Fn(&str, &str) -> bool,
    lines: BTreeSet<String>,
}

impl Lines<'_> {
    fn add(&mut self, subject: &str, fact: &str, gates: &Gates) {
        let needed = gates.iter().filter(|gate| !gates.iter().any(|other| (self.implies)(other, gate)));
        let features: String = needed.map(|gate| format!("  [{gate}]")).collect();
        self.lines.insert(format!("{subject}  {fact}{features}\n"));
    }

    /// Adds `fact`, and what `attributes` promise, unless they leave the item out. Gives the item's gates.
    fn declare(&mut self, subject: &str, fact: &str, attributes: &[Attribute], outer: &Gates) -> Option<Gates> {
        let gates = gated(outer, attributes)?;
        self.add(subject, fact, &gates);
        attributes.iter().for_each(|attribute| self.attribute(subject, &attribute.meta, &gates));
        Some(gates)
    }

    fn attribute(&mut self, subject: &str, meta: &Meta, gates: &Gates) {
        let arguments = || {
            let list =
                meta.require_list().and_then(|l| l.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated));
            list.expect("a list of attributes").into_iter()
        };
        match text(meta.path()).as_str() {
            "derive" => {
                for derived in arguments() {
                    let name = text(derived.path());
                    self.add(subject, &format!("derive {}", name.rsplit("::").next().unwrap_or(&name)), gates);
                }
            }
            "cfg_attr" => {
                if let Some(gate) = arguments().next().as_ref().and_then(gate) {
                    arguments()
                        .skip(1)
                        .for_each(|inner| self.attribute(subject, &inner, &(gates | &[gate.clone()].into())));
                }
            }
            "doc" if matches!(meta, Meta::NameValue(_)) => {}
            "default" | "deprecated" | "doc" | "from" | "must_use" | "non_exhaustive" | "repr" | "serde" => {
                self.add(subject, &format!("#[{}]", text(meta)), gates);
            }
            _ => {}
        }
    }

    fn definition(&mut self, name: &str, item: &Item, outer: &Gates) -> Option<()> {
        let generics = |generics: &syn::Generics| {
            let bounds = &generics.where_clause;
            text(quote!(#generics #bounds))
        };
        let fact = match item {
            Item::Struct(item) if item.fields.iter().all(|field| is_public(&field.vis)) => {
                format!("struct{}", generics(&item.generics))
            }
            Item::Struct(item) => format!("struct{} with private fields", generics(&item.generics)),
            Item::Enum(item) => format!("enum{}", generics(&item.generics)),
            Item::Trait(item) => format!("trait{}: {}", generics(&item.generics), text(&item.supertraits)),
            Item::Type(item) => format!("type{} = {}", generics(&item.generics), text(&item.ty)),
            Item::Const(item) => format!("const: {}", text(&item.ty)),
            Item::Fn(item) => signature(&item.sig),
            _ => panic!("{name} is of a sort of item that is not listed yet"),
        };
        let gates = self.declare(name, &fact, header(item)?.2, outer)?;
        match item {
            Item::Struct(item) => self.fields(name, &item.fields, false, &gates),
            Item::Enum(item) => {
                for variant in &item.variants {
                    let name = format!("{name}::{}", variant.ident);
                    if let Some(gates) = self.declare(&name, "variant", &variant.attrs, &gates) {
                        self.fields(&name, &variant.fields, true, &gates);
                    }
                }
            }
            Item::Trait(item) => {
                for member in &item.items {
                    let TraitItem::Fn(method) = member else { panic!("{name} has a member that is not listed yet") };
                    let role = if method.default.is_some() { "provided" } else { "required" };
                    let fact = format!("{role} {}", signature(&method.sig));
                    self.declare(&format!("{name}::{}", method.sig.ident), &fact, &method.attrs, &gates);
                }
            }
            _ => {}
        }
        Some(())
    }

    fn fields(&mut self, owner: &str, fields: &Fields, all_are_public: bool, gates: &Gates) {
        for (field, member) in fields.iter().zip(fields.members()) {
            if all_are_public || is_public(&field.vis) {
                self.declare(
                    &format!("{owner}.{}", text(member)),
                    &format!("field: {}", text(&field.ty)),
                    &field.attrs,
                    gates,
                );
            }
        }
    }

    /// Lists an `impl` under the first public name in its type, or else in its trait.
    fn block(&mut self, block: &syn::ItemImpl, outer: &Gates, exports: &Exports) -> Option<()> {
        let (generics, ty, bounds) = (&block.generics, &block.self_ty, &block.generics.where_clause);
        let implemented = block.trait_.as_ref().map(|(_, path, _)| quote!(#path for));
        let names = format!("{} {}", text(ty), text(&implemented));
        let mut paths = names.split(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':'));
        if paths.clone().any(|path| path.split("::").next() == Some(PRIVATE)) {
            return None;
        }
        let (owner, gates) = paths.find_map(|path| exports.values().find_map(|names| names.get_key_value(path)))?;
        let gates = gated(&(outer | gates), &block.attrs)?;
        let head = text(quote!(impl #generics #implemented #ty #bounds));
        if implemented.is_some() {
            self.add(owner, &head, &gates);
        }
        let context =
            if generics.params.is_empty() && text(ty) == *owner { String::new() } else { format!("  in {head}") };
        for member in &block.items {
            let (name, fact, attributes) = match member {
                ImplItem::Fn(item) if is_public(&item.vis) => (&item.sig.ident, signature(&item.sig), &item.attrs),
                ImplItem::Const(item) if is_public(&item.vis) => {
                    (&item.ident, format!("const: {}", text(&item.ty)), &item.attrs)
                }
                ImplItem::Type(item) => (&item.ident, format!("type = {}", text(&item.ty)), &item.attrs),
                ImplItem::Macro(_) => panic!("a macro in `{head}` may hide public items"),
                _ => continue,
            };
            self.declare(&format!("{owner}::{name}"), &(fact + &context), attributes, &gates);
        }
        Some(())
    }
}

fn signature(signature: &syn::Signature) -> String {
    let syn::Signature { constness, asyncness, unsafety, generics, output, .. } = signature;
    let inputs = signature.inputs.iter().map(|input| match input {
        FnArg::Receiver(receiver) => text(&receiver.ty).replace("Self", "self"),
        FnArg::Typed(parameter) => text(&parameter.ty),
    });
    let (inputs, bounds) = (inputs.collect::<Vec<_>>().join(", "), &generics.where_clause);
    let (start, end) = (text(quote!(#constness #asyncness #unsafety fn #generics)), text(quote!(#output #bounds)));
    format!("{start}({inputs}) {end}").trim_end().into()
}

/// The tokens on one line, spaced as in source code.
fn text(tokens: impl ToTokens) -> String {
    let tight = [" ::", ":: ", " :", " <", "< ", " >", " ,", " ;", "& ", "? ", "Fn (", "FnMut (", "doc (", "serde ("];
    let spaced = tokens.to_token_stream().to_string().replace('\n', " ");
    let text = tight.iter().fold(spaced, |text, pattern| text.replace(pattern, &pattern.replace(' ', "")));
    text.replace(",>", ">").replace(",)", ")").trim_end_matches(',').into()
}
