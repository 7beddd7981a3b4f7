//! What application, the operators and the predefined functions do to values.

use std::cmp::Ordering;

use super::Stop;
use super::machine::{Control, Machine};
use super::value::Value;
use crate::index::Run;
use crate::lang::syntax::{Builtin, Expr, Ident, Name, Operator};

impl Value {
    pub(super) fn is_not(self, wanted: &str) -> Stop {
        Stop::TypeError(format!("expected {wanted}, found {}", self.shape().1))
    }

    pub(super) fn boolean(self) -> Result<bool, Stop> {
        if let Self::Bool(truth) = self { Ok(truth) } else { Err(self.is_not("a Boolean")) }
    }

    pub(super) fn record(self) -> Result<Run<(Name, Value)>, Stop> {
        if let Self::Record(fields) = self { Ok(fields) } else { Err(self.is_not("a record")) }
    }

    fn integer(self) -> Result<i64, Stop> {
        if let Self::Int(number) = self { Ok(number) } else { Err(self.is_not("an integer")) }
    }

    fn bits(self) -> Result<Run<bool>, Stop> {
        if let Self::Bits(bits) = self { Ok(bits) } else { Err(self.is_not("a bit vector")) }
    }
}

impl Machine<'_> {
    pub(super) fn apply(&mut self, mut function: Value, mut argument: Value) -> Result<Control, Stop> {
        // A method may itself be a section of `#`, to any depth.
        while let Value::Section(Operator::Send, object) = function {
            (function, argument) = self.dispatch(self.heap.cells[object].0, argument)?;
        }
        let value = match (function, argument) {
            (Value::Closure(code, env), _) => {
                let Expr::Fun(pattern, body) = self.program[code] else { return Err(function.is_not("a closure")) };
                return Ok(Control::Evaluate(body, self.bind(env, pattern, argument)?));
            }
            (Value::Section(operator, left), _) => return self.operate(operator, self.heap.cells[left].0, argument),
            (Value::Operator(operator), _) => Value::Section(operator, self.heap.boxed(argument)),
            (Value::Builtin(Builtin::Add), _) => Value::Section(Operator::Add, self.heap.boxed(argument)),
            (Value::Builtin(Builtin::Not), _) => Value::Bool(!argument.boolean()?),
            (Value::Builtin(Builtin::Succ), _) => Value::Int(argument.integer()?.wrapping_add(1)),
            (Value::Builtin(Builtin::Failwith), Value::String(text)) => return Err(Stop::Failure(text)),
            (Value::Builtin(Builtin::Failwith), _) => return Err(argument.is_not("a string")),
            (Value::Builtin(Builtin::Fst), Value::Pair(cell)) => self.heap.cells[cell].0,
            (Value::Builtin(Builtin::Snd), Value::Pair(cell)) => self.heap.cells[cell].1,
            (Value::Builtin(Builtin::Fst | Builtin::Snd), _) => return Err(argument.is_not("a pair")),
            _ => return Err(function.is_not("a function")),
        };
        Ok(Control::Return(value))
    }

    pub(super) fn operate(&mut self, operator: Operator, left: Value, right: Value) -> Result<Control, Stop> {
        Ok(Control::Return(match operator {
            Operator::Pair => Value::Pair(self.heap.cells.push((left, right))),
            Operator::Or => Value::Bool(left.boolean()? | right.boolean()?),
            Operator::And => Value::Bool(left.boolean()? & right.boolean()?),
            Operator::Equal => Value::Bool(self.compare(left, right)?.is_eq()),
            Operator::NotEqual => Value::Bool(self.compare(left, right)?.is_ne()),
            Operator::Less => Value::Bool(self.compare(left, right)?.is_lt()),
            Operator::LessEqual => Value::Bool(self.compare(left, right)?.is_le()),
            Operator::Greater => Value::Bool(self.compare(left, right)?.is_gt()),
            Operator::GreaterEqual => Value::Bool(self.compare(left, right)?.is_ge()),
            Operator::Add => Value::Int(left.integer()?.wrapping_add(right.integer()?)),
            Operator::Subtract => Value::Int(left.integer()?.wrapping_sub(right.integer()?)),
            Operator::Multiply => Value::Int(left.integer()?.wrapping_mul(right.integer()?)),
            Operator::Cons if matches!(right, Value::Nil | Value::Cons(_)) => {
                Value::Cons(self.heap.cells.push((left, right)))
            }
            Operator::Cons => return Err(right.is_not("a list")),
            Operator::Append => {
                let left = left.bits()?;
                let right = right.bits()?;
                let start = self.heap.bits.len();
                self.spend(left.len() + right.len())?;
                self.heap.bits.extend_from_within(left.range());
                self.heap.bits.extend_from_within(right.range());
                Value::Bits(Run::since(start, &self.heap.bits))
            }
            Operator::Override | Operator::Merge => {
                let (left, right) = (left.record()?, right.record()?);
                let mut labels = right.of(&self.heap.fields).iter().map(|field| field.0);
                if operator == Operator::Merge
                    && let Some(label) = labels.find(|&label| self.heap.field(left, label).is_some())
                {
                    return Err(Stop::TypeError(format!("both records have the field `{}`", &self.program[label])));
                }
                let start = self.copy_fields(left)?;
                self.copy_fields(right)?;
                Value::Record(self.heap.finish_record(start))
            }
            Operator::Send => {
                let (method, payload) = self.dispatch(left, right)?;
                return self.apply(method, payload);
            }
        }))
    }

    /// The method that a message names, and its argument.
    fn dispatch(&mut self, object: Value, message: Value) -> Result<(Value, Value), Stop> {
        let Value::Tag(label, payload) = message else { return Err(message.is_not("a tag")) };
        self.spend(1)?;
        Ok((self.select(object, label)?, self.heap.cells[payload].0))
    }

    pub(super) fn select(&self, record: Value, label: Name) -> Result<Value, Stop> {
        let missing = || Stop::TypeError(format!("the record has no field `{}`", &self.program[label]));
        self.heap.field(record.record()?, label).ok_or_else(missing)
    }

    /// Copies a record to the end of the heap, and returns where the copy starts.
    pub(super) fn copy_fields(&mut self, record: Run<(Name, Value)>) -> Result<usize, Stop> {
        self.spend(record.len())?;
        self.heap.fields.extend_from_within(record.range());
        Ok(self.heap.fields.len() - record.len())
    }

    pub(super) fn remove(&mut self, record: Value, labels: &[Ident]) -> Result<Value, Stop> {
        self.spend(labels.len())?;
        let start = self.copy_fields(record.record()?)?;
        let mut labels: Vec<Name> = labels.iter().map(|label| label.name).collect();
        labels.sort_unstable();
        self.heap.fields.extract_if(start.., |field| labels.binary_search(&field.0).is_ok()).for_each(drop);
        Ok(Value::Record(Run::since(start, &self.heap.fields)))
    }

    /// Orders by shape, then lexicographically. Records go by their sorted labels, then by their values.
    fn compare(&mut self, left: Value, right: Value) -> Result<Ordering, Stop> {
        let program = self.program;
        let mut later = Vec::new();
        let mut next = Some((left, right));
        let text = |name: Name| &program[name];
        while let Some((left, right)) = next {
            let heap = &self.heap;
            let mut cost = 1;
            let order = match (left, right) {
                (Value::Bool(left), Value::Bool(right)) => left.cmp(&right),
                (Value::Int(left), Value::Int(right)) => left.cmp(&right),
                (Value::String(left), Value::String(right)) => {
                    cost += text(left).len() / 64;
                    text(left).cmp(text(right))
                }
                (Value::Bits(left), Value::Bits(right)) => {
                    cost += left.len() / 8;
                    left.of(&heap.bits).cmp(right.of(&heap.bits))
                }
                (Value::Nil, Value::Cons(_)) => Ordering::Less,
                (Value::Cons(_), Value::Nil) => Ordering::Greater,
                (Value::Pair(left), Value::Pair(right)) | (Value::Cons(left), Value::Cons(right)) => {
                    let (left, right) = (heap.cells[left], heap.cells[right]);
                    later.extend([(left.1, right.1), (left.0, right.0)]);
                    Ordering::Equal
                }
                (Value::Tag(left, left_payload), Value::Tag(right, right_payload)) => {
                    later.push((heap.cells[left_payload].0, heap.cells[right_payload].0));
                    text(left).cmp(text(right))
                }
                (Value::Record(left), Value::Record(right)) => {
                    cost += left.len() + right.len();
                    let [left, right] = [left, right].map(|record| super::show::alphabetical(program, heap, record));
                    later.extend(left.iter().zip(&right).rev().map(|(left, right)| (left.1, right.1)));
                    left.iter().map(|field| field.0).cmp(right.iter().map(|field| field.0))
                }
                (Value::Closure(..) | Value::Builtin(_) | Value::Operator(_) | Value::Section(..), _)
                    if left.shape() == right.shape() =>
                {
                    return Err(Stop::ComparedFunctions);
                }
                _ => left.shape().cmp(&right.shape()),
            };
            self.spend(cost)?;
            if order.is_ne() {
                return Ok(order);
            }
            next = later.pop();
        }
        Ok(Ordering::Equal)
    }
}
