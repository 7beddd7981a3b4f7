//! The readable form of a value of a solution. It has the classes, aliases and `as` of a scheme, and no constraint.

use super::emit::{Names, Plan};
use super::subterms::{Head, Subterm, SubtermId, Subterms};
use super::variables::Variables;
use super::{Style, abbreviate};
use crate::index::{Arena, Id, Run, Table};
use crate::scheme::graph::{Graph, LabelId, Root, StateShape};
use crate::scheme::simplified::NodeId;
use crate::scheme::value::{ValueHead, ValueId, Values};
use crate::scheme::{Polarity, Tree};
use crate::signature::terms::VarName;
use crate::signature::{Label, Signature, Sort};

/// What the numbers in values stand for.
pub(crate) struct ValueWriter<'a> {
    pub(crate) signature: &'a Signature,
    pub(crate) values: &'a Values,
    pub(crate) label: &'a dyn Fn(LabelId) -> &'a Label,
    pub(crate) name: &'a dyn Fn(NodeId) -> VarName,
    /// The number of the first name that `as` may bind.
    pub(crate) first_unused: u32,
}

impl ValueWriter<'_> {
    pub(crate) fn tree(&self, root: ValueId, style: Style) -> Tree {
        let values = self.values;
        let mut reached = Table::from_iter([(root, ())]);
        let mut next = 0;
        while let Some((&value, ())) = reached.get_index(next) {
            reached.extend(values[value].children.iter().map(|&child| (child, ())));
            next += 1;
        }
        // The first subterms are the variables.
        let is_variable = |value: &ValueId| matches!(values[*value].head, ValueHead::Variable(_) | ValueHead::Unknown);
        reached.sort_by_cached_key(|value, ()| !is_variable(value));
        let subterm = |value: &ValueId| SubtermId::new(reached.get_index_of(value).unwrap_or_default());
        let mut labels: Vec<Label> = reached.keys().flat_map(|&value| self.labels_of(value)).cloned().collect();
        labels.sort_unstable();
        labels.dedup();

        // The graph holds the root and the labels of the rows, and nothing else.
        let mut graph = Graph::default();
        let state = graph.add_state(Polarity::Positive, values[root].kind, Sort::Plain);
        let mut all = Arena::default();
        let mut children = Vec::new();
        for (position, value) in reached.keys().enumerate() {
            let data = &values[*value];
            let start = children.len();
            children.extend(data.children.iter().map(subterm));
            let head = match data.head {
                ValueHead::Variable(_) | ValueHead::Unknown => Head::Variable(Id::new(position)),
                ValueHead::Apply(symbol) => Head::Apply(symbol),
                ValueHead::Lattice(polarity) => Head::Lattice(polarity),
                ValueHead::Row(_) => {
                    let ranks =
                        self.labels_of(*value).map(|label| LabelId::new(labels.partition_point(|it| it < label)));
                    let mut fields: Vec<_> = ranks.zip(children[start..].iter().copied()).collect();
                    fields.sort_unstable();
                    children[start..].iter_mut().zip(&fields).for_each(|(child, field)| *child = field.1);
                    let row = graph.add_state(Polarity::Positive, data.kind, Sort::Row);
                    let fields = Run::append(&mut graph.fields, fields.iter().map(|field| (field.0, state)));
                    graph.states[row].shape = StateShape::Row(fields, state);
                    Head::Row(row)
                }
            };
            all.push(Subterm { head, children: Run::since(start, &children), kind: data.kind, sort: data.sort });
        }
        let mut subterms = Subterms::with_root(all, children, subterm(&root), &graph);
        abbreviate(self.signature, self.signature.class_rows(), &graph, &labels, &mut subterms);

        let leaves = reached.keys().take_while(|value| is_variable(value)).map(|&value| &values[value]);
        let variables =
            Variables::free(&graph, leaves.clone().map(|it| (it.kind, it.sort, it.head == ValueHead::Unknown)));
        let given = leaves
            .map(|it| if let ValueHead::Variable(node) = it.head { (self.name)(node) } else { VarName::unknown() });
        let plan = Plan {
            signature: self.signature,
            graph: &graph,
            labels: &labels,
            variables: &variables,
            subterms: &subterms,
            predicates: &[],
            notation: style.notation(),
        };
        plan.emit(&[Root { state, enclosing: None }], false, &mut Names::given(given.collect(), self.first_unused))
    }

    fn labels_of(&self, value: ValueId) -> impl Iterator<Item = &Label> {
        let labels = if let ValueHead::Row(labels) = &self.values[value].head { &labels[..] } else { &[] };
        labels.iter().map(|&label| (self.label)(label))
    }
}
