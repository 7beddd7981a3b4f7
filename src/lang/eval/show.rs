//! Prints a value as an expression that makes it. Sharing can make a small value endless, so the text is bounded.

use super::value::{Heap, Value};
use crate::index::Run;
use crate::lang::Program;
use crate::lang::diagnostic::printable;
use crate::lang::syntax::Name;
use crate::signature::is_identifier;

/// The bytes after which a value is cut short.
const LONGEST: usize = 1 << 20;

enum Piece<'p> {
    Text(&'static str),
    Label(&'p str),
    Value(Value),
    /// What follows the first element of a list.
    Tail(Value),
    /// What follows the first part of a pair.
    Second(Value),
}

pub(super) fn alphabetical<'p>(
    program: &'p Program<'_>,
    heap: &Heap,
    record: Run<(Name, Value)>,
) -> Vec<(&'p str, Value)> {
    let mut fields: Vec<_> = record.of(&heap.fields).iter().map(|&(label, value)| (&program[label], value)).collect();
    fields.sort_unstable_by_key(|field| field.0);
    fields
}

fn quoted(text: &str) -> String {
    printable(format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")))
}

pub(super) fn show(program: &Program<'_>, heap: &Heap, value: Value) -> String {
    use Piece::{Label, Second, Tail, Text};
    let mut out = String::new();
    let mut pieces = vec![Piece::Value(value)];
    while let Some(piece) = pieces.pop() {
        if out.len() > LONGEST {
            return out + "...";
        }
        let first = pieces.len();
        match piece {
            Text(text) => out += text,
            Label(label) if is_identifier(label) => out += label,
            Label(label) => out += &quoted(label),
            Tail(Value::Cons(cell)) => {
                pieces.extend([Text("; "), Piece::Value(heap.cells[cell].0), Tail(heap.cells[cell].1)]);
            }
            Tail(_) => out += "]",
            Second(Value::Pair(cell)) => {
                pieces.extend([Text(", "), Piece::Value(heap.cells[cell].0), Second(heap.cells[cell].1)]);
            }
            Second(last) => pieces.extend([Text(", "), Piece::Value(last), Text(")")]),
            Piece::Value(value) => match value {
                Value::Unit => out += "()",
                Value::Bool(truth) => out += &truth.to_string(),
                Value::Int(number) => out += &number.to_string(),
                Value::String(text) => out += &quoted(&program[text]),
                Value::Bits(bits) => {
                    out += "0b";
                    out.extend(bits.of(&heap.bits).iter().take(LONGEST).map(|&bit| if bit { '1' } else { '0' }));
                    pieces.push(Text(""));
                }
                Value::Nil => out += "[]",
                Value::Cons(cell) => {
                    pieces.extend([Text("["), Piece::Value(heap.cells[cell].0), Tail(heap.cells[cell].1)])
                }
                Value::Pair(cell) => {
                    pieces.extend([Text("("), Piece::Value(heap.cells[cell].0), Second(heap.cells[cell].1)]);
                }
                Value::Tag(tag, payload) => {
                    let tag = &program[tag];
                    let payload = heap.cells[payload].0;
                    let capital = is_identifier(tag) && tag.starts_with(char::is_uppercase);
                    pieces.extend([Text(if capital { "" } else { "`" }), Label(tag)]);
                    match payload {
                        Value::Unit => {}
                        Value::Tag(..) | Value::Int(..0) => {
                            pieces.extend([Text(" ("), Piece::Value(payload), Text(")")])
                        }
                        _ => pieces.extend([Text(" "), Piece::Value(payload)]),
                    }
                }
                Value::Record(record) => {
                    out += "{";
                    for (index, (label, value)) in alphabetical(program, heap, record).into_iter().enumerate() {
                        pieces.extend([
                            Text(if index == 0 { "" } else { "; " }),
                            Label(label),
                            Text(" = "),
                            Piece::Value(value),
                        ]);
                    }
                    pieces.push(Text("}"));
                }
                Value::Closure(..) | Value::Builtin(_) | Value::Operator(_) | Value::Section(..) => out += "<fun>",
                Value::Unfinished | Value::Missing => out += "<declared>",
            },
        }
        pieces[first..].reverse();
    }
    out
}
