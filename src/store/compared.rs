//! The types of a clash as data. They may be rows, and have joins and names where no text of a scheme can, so each is
//! stored as its terms in postfix order, and loading checks their kinds and sorts.

use serde::{Deserialize, Serialize};

use super::names::{Names, SymbolName};
use crate::index::{Id, Run};
use crate::scheme::{Polarity, Tree};
use crate::signature::terms::{TermData, TermId, VarData, VarId, VarName};
use crate::signature::{KindId, Label, Sort, Symbol};
use crate::stack::deeper;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TypeEntry {
    /// The name of each as it is written, its kind and its sort.
    variables: Vec<(String, String, Sort)>,
    terms: Vec<TermEntry>,
}

/// A term, whose parts are the last terms before it that are not yet part of another.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum TermEntry {
    Variable(usize),
    /// With the positions of the slots that have the argument of the slot before them.
    Apply(SymbolName, Vec<usize>),
    Row(Vec<String>),
    Uniform,
    Join(usize),
    Meet(usize),
    Named(usize),
}

impl TypeEntry {
    pub(super) fn new(tree: &Tree) -> Self {
        let variable = |it: &VarData| (it.name.to_string(), tree.signature.kind_at(it.kind).to_string(), it.sort);
        let mut entry = Self { variables: tree.terms.vars.values().iter().map(variable).collect(), terms: Vec::new() };
        entry.write(tree, tree.roots[0].0);
        entry
    }

    fn write(&mut self, tree: &Tree, term: TermId) {
        let data = tree.terms.data[term];
        let parts: Vec<TermId> = tree.terms.children(term).collect();
        let is_repeated = |&at: &usize| matches!(data, TermData::Apply(..)) && at > 0 && parts[at - 1] == parts[at];
        let (repeated, written): (Vec<usize>, Vec<usize>) = (0..parts.len()).partition(is_repeated);
        written.into_iter().for_each(|at| deeper(|| self.write(tree, parts[at])));
        self.terms.push(match data {
            TermData::Var(var) => TermEntry::Variable(var.index()),
            TermData::Apply(symbol, _) => TermEntry::Apply(tree.signature.symbol_at(symbol).into(), repeated),
            TermData::Row(fields, _) => {
                TermEntry::Row(fields.of(&tree.terms.fields).iter().map(|it| it.0.as_str().to_owned()).collect())
            }
            TermData::Uniform(_) => TermEntry::Uniform,
            TermData::Join(_) => TermEntry::Join(parts.len()),
            TermData::Meet(_) => TermEntry::Meet(parts.len()),
            TermData::Named(_, var) => TermEntry::Named(var.index()),
            TermData::Kinded(..) | TermData::Alias(..) => return,
        });
    }

    pub(super) fn load(&self, names: Names<'_>, polarity: Polarity) -> Result<Tree, String> {
        let mut reader = Reader { tree: Tree::new(names.0), stack: Vec::new() };
        for (name, kind, sort) in &self.variables {
            let name = name.strip_prefix('\'').map_or_else(VarName::unknown, |name| VarName::Written(name.into()));
            reader.tree.terms.vars.push(VarData { name, kind: names.kind(kind)?.id(), sort: *sort });
        }
        let malformed = || "a type is malformed".to_owned();
        for entry in &self.terms {
            let symbol = if let TermEntry::Apply(name, _) = entry { Some(names.symbol(name)?) } else { None };
            reader.read(entry, symbol.as_ref()).ok_or_else(malformed)?;
        }
        let [root] = reader.stack[..] else { return Err(malformed()) };
        reader.tree.roots.push((root.term, polarity));
        Ok(reader.tree)
    }
}

/// A term with its kind, and the least sort that it can have.
#[derive(Clone, Copy)]
struct Typed {
    term: TermId,
    kind: KindId,
    sort: Sort,
}

struct Reader {
    tree: Tree,
    stack: Vec<Typed>,
}

impl Reader {
    fn take(&mut self, count: usize) -> Option<Vec<Typed>> {
        Some(self.stack.split_off(self.stack.len().checked_sub(count)?))
    }

    fn variable(&self, number: usize) -> Option<(VarId, KindId, Sort)> {
        self.tree.terms.vars.values().get(number).map(|data| (VarId::new(number), data.kind, data.sort))
    }

    /// `None` if the term does not fit its parts.
    fn read(&mut self, entry: &TermEntry, symbol: Option<&Symbol>) -> Option<()> {
        let (data, kind, sort) = match entry {
            TermEntry::Variable(number) => {
                self.variable(*number).map(|(var, kind, sort)| (TermData::Var(var), kind, sort))?
            }
            TermEntry::Apply(_, repeated) => self.application(symbol?, repeated)?,
            TermEntry::Row(labels) => {
                let tail = self.stack.pop()?;
                let fields = self.take(labels.len())?;
                let fits = fields.iter().all(|field| (field.kind, field.sort) == (tail.kind, Sort::Plain));
                (fits && !labels.is_empty() && labels.is_sorted_by(|left, right| left < right)).then_some(())?;
                let fields = labels.iter().zip(fields).map(|(label, field)| (Label::from(label.as_str()), field.term));
                (TermData::Row(Run::append(&mut self.tree.terms.fields, fields), tail.term), tail.kind, Sort::Row)
            }
            TermEntry::Uniform => {
                let inner = self.stack.pop().filter(|inner| inner.sort == Sort::Plain)?;
                (TermData::Uniform(inner.term), inner.kind, Sort::Row)
            }
            TermEntry::Join(count) | TermEntry::Meet(count) => {
                let members = self.take(*count)?;
                let kind = members.first().filter(|first| members.iter().all(|it| it.kind == first.kind))?.kind;
                let list = self.tree.terms.list(members.iter().map(|member| member.term));
                let data = if let TermEntry::Join(_) = entry { TermData::Join(list) } else { TermData::Meet(list) };
                (data, kind, members.iter().map(|member| member.sort).max()?)
            }
            TermEntry::Named(number) => {
                let (var, kind, sort) = self.variable(*number)?;
                let inner = self.stack.pop().filter(|inner| inner.kind == kind && inner.sort <= sort)?;
                (TermData::Named(inner.term, var), kind, sort)
            }
        };
        self.stack.push(Typed { term: self.tree.terms.data.push(data), kind, sort });
        Some(())
    }

    fn application(&mut self, symbol: &Symbol, repeated: &[usize]) -> Option<(TermData, KindId, Sort)> {
        let slots = symbol.slots();
        let mut arguments = self.take(slots.len().checked_sub(repeated.len())?)?;
        for &position in repeated {
            let before = position.checked_sub(1)?;
            (slots.get(position)?.parameter == slots[before].parameter).then_some(())?;
            arguments.insert(position, *arguments.get(before)?);
        }
        let fits = slots
            .iter()
            .zip(&arguments)
            .all(|(slot, it)| slot.kind == it.kind && (symbol.lifts() || it.sort <= slot.sort));
        let sort = arguments.iter().map(|it| it.sort).max().filter(|_| symbol.lifts()).unwrap_or(Sort::Plain);
        let list = self.tree.terms.list(arguments.iter().map(|argument| argument.term));
        fits.then_some((TermData::Apply(symbol.id(), list), symbol.kind_id(), sort))
    }
}
