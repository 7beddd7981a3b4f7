//! Declaring a class: its supertypes are read once, checked, and kept in the signature.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::index::Id;
use crate::scheme::{Polarity, Tree};
use crate::signature::supertypes::{Supertypes, Type, TypeId};
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{Class, Declared, Signature, SignatureError, SymbolId, is_name};
use crate::stack::deeper;

impl Signature {
    /// This signature with more classes. Each may extend those before it, and a later one may come below any of them.
    ///
    /// A class is a type of the first kind, and is written and used like any symbol. The join of two classes is their
    /// least common supertypes, with `&` between them. If there is none it is `any_class`, which is above all classes.
    ///
    /// ```
    /// use subrow::{Class, Signature};
    ///
    /// let signature = Signature::standard().with_classes([
    ///     Class::new("Serializable"),
    ///     Class::new("Comparable").contravariant("t"),
    ///     Class::new("List").covariant("e"),
    ///     Class::new("String").extends("String Comparable").extends("Serializable"),
    ///     Class::new("ArrayList").invariant("e").extends("'e List").extends("Serializable"),
    ///     Class::new("Lines").extends("String List").extends("Serializable"),
    /// ])?;
    /// let join = signature.parse("String ArrayList | Lines")?.simplify()?;
    /// assert_eq!(join.to_string(), "String List & Serializable");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a name is malformed or taken; if a supertype is not an earlier class, or uses a parameter against its
    /// variance; if a class has one ancestor with two lists of arguments; or if its own arguments would grow at each
    /// unfolding, as in a class `'t C` that extends `'t list C Box`.
    pub fn with_classes(&self, classes: impl IntoIterator<Item = Class>) -> Result<Self, SignatureError> {
        classes.into_iter().try_fold(self.clone(), |signature, class| {
            let signature = signature.with_class_rows()?;
            signature.with_class(signature.heads(), &class)
        })
    }

    /// This signature with one more class, in a step that builds on `bases`.
    pub(crate) fn with_class(&self, bases: Arc<[SymbolId]>, class: &Class) -> Result<Self, SignatureError> {
        if !is_name(&class.name) {
            return Err(class.refuse("needs a name that is an identifier, or several with `.` or `::` between them"));
        }
        let symbol = SymbolId::new(self.symbols().len());
        let mut signature = self.with_step(bases.clone(), Declared::Class(class.clone()))?;
        let mut supertypes = Supertypes::default();
        let mut extends = Vec::new();
        for text in &class.extends {
            let refuse = |cause| class.refuse(format_args!("cannot extend `{}`: {cause}", text.escape_debug()));
            let mut tree = signature.parse(text).map_err(|error| refuse(error.message().to_owned()))?;
            let supertype = Reader::new(&tree, symbol, &mut supertypes).supertype().map_err(refuse)?;
            supertypes.direct.push(supertype);
            tree.signature = signature.without_syntax();
            extends.push(tree.to_string().into());
        }
        check_ancestors(&signature, symbol, &supertypes).map_err(|cause| class.refuse(cause))?;
        // The step is known by its text, which must not depend on aliases or templates.
        if extends != class.extends {
            signature = self.with_step(bases, Declared::Class(Class { extends, ..class.clone() }))?;
        }
        signature.set_supertypes(symbol, supertypes);
        Ok(signature)
    }
}

fn check_ancestors(signature: &Signature, class: SymbolId, supertypes: &Supertypes) -> Result<(), String> {
    let slots = signature.slots(class).len();
    if slots > 0 && supertypes.is_expansive(class, slots) {
        return Err("mentions itself with arguments that would grow at each unfolding".to_owned());
    } else if supertypes.direct.len() < 2 {
        return Ok(());
    }
    let mut types = supertypes.types.clone();
    let conflict = types.ancestors(signature, &supertypes.direct).conflicts.first().copied();
    let Some((ancestor, _)) = conflict.and_then(|conflict| types.application(conflict)) else { return Ok(()) };
    let through = supertypes.classes().filter(|&direct| signature.is_subclass(direct, ancestor));
    let through: Vec<String> = through.map(|direct| format!("`{}`", signature.symbol_at(direct))).collect();
    let ancestor = signature.symbol_at(ancestor);
    Err(format!("extends `{ancestor}` with different arguments, by way of {}", through.join(" and ")))
}

/// Turns a tree into a type over the slots of a class.
struct Reader<'a> {
    tree: &'a Tree,
    class: SymbolId,
    supertypes: &'a mut Supertypes,
    done: FxHashMap<(TermId, Polarity), TypeId>,
}

impl<'a> Reader<'a> {
    fn new(tree: &'a Tree, class: SymbolId, supertypes: &'a mut Supertypes) -> Self {
        Self { tree, class, supertypes, done: FxHashMap::default() }
    }

    fn supertype(&mut self) -> Result<TypeId, String> {
        let signature = &self.tree.signature;
        let supertype = self.read(self.tree.roots[0].0, Polarity::Positive)?;
        let head = self.supertypes.types.application(supertype).map(|(symbol, _)| symbol);
        let is_class = |head: SymbolId| signature.supertypes(head).is_some();
        match head {
            _ if !self.tree.constraints.is_empty() || !self.tree.predicates.is_empty() => {
                Err("a supertype has no `where`".to_owned())
            }
            Some(head) if is_class(head) => Ok(supertype),
            _ => Err("a supertype is a class that is declared before it".to_owned()),
        }
    }

    fn read(&mut self, term: TermId, polarity: Polarity) -> Result<TypeId, String> {
        if let Some(&known) = self.done.get(&(term, polarity)) {
            return Ok(known);
        }
        let Tree { terms, signature, .. } = self.tree;
        let mut part = |term, polarity| deeper(|| self.read(term, polarity));
        let new = match terms.data[term] {
            TermData::Var(var) => Type::Given(self.slot(var, polarity)?),
            TermData::Apply(symbol, arguments) => {
                let arguments = signature.slots(symbol).iter().zip(arguments.of(&terms.lists));
                let arguments = arguments.map(|(slot, &it)| part(it, polarity.flipped_if(slot.contravariant)));
                Type::Apply(symbol, arguments.collect::<Result<_, _>>()?)
            }
            TermData::Row(fields, tail) => {
                let fields =
                    fields.of(&terms.fields).iter().map(|(label, it)| Ok((label.clone(), part(*it, polarity)?)));
                Type::Row(fields.collect::<Result<_, String>>()?, part(tail, polarity)?)
            }
            TermData::Uniform(inner) => Type::Uniform(part(inner, polarity)?),
            TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => return part(inner, polarity),
            TermData::Join(_) | TermData::Meet(_) | TermData::Named(..) => {
                return Err("a supertype has no `|`, `&` or `as`".to_owned());
            }
        };
        let new = self.supertypes.types.add(new);
        self.done.insert((term, polarity), new);
        Ok(new)
    }

    /// The position of the slot that a parameter stands for where it has this polarity.
    fn slot(&self, var: VarId, polarity: Polarity) -> Result<usize, String> {
        let variable = &self.tree.terms.vars[var];
        let name = variable.name.to_string();
        let class = self.tree.signature.symbol_at(self.class);
        let parameter = class.parameters().iter().position(|it| name.strip_prefix('\'') == Some(it.name()));
        let parameter = parameter.ok_or_else(|| format!("`{name}` is not one of its parameters"))?;
        let is_consumed = polarity == Polarity::Negative;
        let position = class.slots().iter().position(|it| it.parameter == parameter && it.contravariant == is_consumed);
        let position = position.ok_or_else(|| match is_consumed {
            true => format!("`{name}` is covariant, but stands where a type is consumed"),
            false => format!("`{name}` is contravariant, but stands where a type is produced"),
        })?;
        let slot = class.slots()[position];
        if (slot.kind, slot.sort) != (variable.kind, variable.sort) {
            return Err(format!("`{name}` is used at another kind or sort than it is declared with"));
        }
        Ok(position)
    }
}
