//! The abstract machine: call by value, from left to right, with proper tail calls.
//!
//! A node's operands are evaluated one by one onto a stack of values, under one [`Frame`] that counts them; then the
//! node acts on them.

use super::Stop;
use super::resolve::{Address, resolve};
use super::value::{Env, Heap, Value};
use crate::index::{Arena, Run};
use crate::lang::syntax::{Case, Expr, ExprId, Head, Item, ItemKind, Literal, Name, Operator, Pattern, PatternId};
use crate::lang::{Program, Span};

/// The bytes that the heap and the stacks may take together.
pub(super) const MEMORY: usize = 512 << 20;

/// A node of which `done` operands are on the stack of values.
#[derive(Clone, Copy, Debug)]
struct Frame {
    expr: ExprId,
    env: Env,
    done: u32,
}

/// What the machine does next.
#[derive(Clone, Copy, Debug)]
pub(super) enum Control {
    Evaluate(ExprId, Env),
    Return(Value),
}

pub(super) struct Machine<'p> {
    pub(super) program: &'p Program<'p>,
    pub(super) heap: Heap,
    pub(super) oracle: Option<Box<dyn FnMut() -> bool + 'p>>,
    addresses: Arena<ExprId, Address>,
    globals: Vec<Value>,
    frames: Vec<Frame>,
    values: Vec<Value>,
    /// The parts of a pattern that are still to be matched.
    unmatched: Vec<(PatternId, Value)>,
    fuel: u64,
}

impl<'p> Machine<'p> {
    pub(super) fn new(program: &'p Program<'p>) -> Self {
        Self {
            program,
            heap: Heap::new(),
            oracle: None,
            addresses: resolve(program),
            globals: Vec::new(),
            frames: Vec::new(),
            values: Vec::new(),
            unmatched: Vec::new(),
            fuel: 0,
        }
    }

    /// Leaves the names of an item without values.
    pub(super) fn declare(&mut self, item: &Item) {
        self.globals.extend(self.program.defined(item).map(|_| Value::Missing));
    }

    pub(super) fn define(&mut self, item: &Item, fuel: u64) -> Result<Vec<Value>, (Stop, Span)> {
        let program = self.program;
        let first = self.globals.len();
        let extent = self.heap.extent();
        self.declare(item);
        self.fuel = fuel;
        let bindings = match item.kind {
            ItemKind::Val(..) => &[],
            ItemKind::Let(binding) => std::slice::from_ref(&program[binding]),
            ItemKind::LetRec(group) => &program[group],
        };
        self.globals[first..][..bindings.len()].fill(Value::Unfinished);
        let result = (first..)
            .zip(bindings)
            .try_for_each(|(global, binding)| self.run(binding.value).map(|value| self.globals[global] = value));
        if result.is_err() {
            self.globals[first..].fill(Value::Missing);
        }
        // No older value can refer to what this item made.
        let off_heap = |value: &Value| matches!(value, Value::Missing | Value::Unit | Value::Bool(_) | Value::Int(_));
        if self.globals[first..].iter().all(off_heap) {
            self.heap.shrink(extent);
        }
        result.map(|()| self.globals[first..].to_vec())
    }

    /// Pays for `steps` of work, each of which may allocate a few words.
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(steps as u64).ok_or(Stop::OutOfFuel)?;
        let stacks = size_of_val(&self.frames[..]) + size_of_val(&self.values[..]);
        if self.heap.bytes() + stacks > MEMORY { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    fn run(&mut self, root: ExprId) -> Result<Value, (Stop, Span)> {
        self.frames.clear();
        self.values.clear();
        let mut control = Control::Evaluate(root, Heap::empty_env());
        loop {
            let frame = match control {
                Control::Evaluate(expr, env) => Frame { expr, env, done: 0 },
                Control::Return(value) => {
                    let Some(frame) = self.frames.pop() else { return Ok(value) };
                    self.values.push(value);
                    frame
                }
            };
            control = self.step(frame).map_err(|stop| (stop, self.program.span(frame.expr)))?;
        }
    }

    fn step(&mut self, mut frame: Frame) -> Result<Control, Stop> {
        self.spend(usize::from(frame.done == 0))?;
        if let Expr::LetRec(group, _) = self.program[frame.expr] {
            if frame.done == 0 {
                frame.env = (0..group.len()).fold(frame.env, |env, _| self.heap.extend(env, Value::Unfinished));
            } else {
                let depth = self.heap.depth(frame.env) - group.len() as u32 + frame.done;
                *self.heap.variable(frame.env, depth) = self.pop();
            }
        }
        let Some(operand) = self.operand(frame) else { return self.act(frame) };
        self.frames.push(Frame { done: frame.done + 1, ..frame });
        Ok(Control::Evaluate(operand, frame.env))
    }

    /// The next operand that a node needs before it can act.
    fn operand(&self, frame: Frame) -> Option<ExprId> {
        let program = self.program;
        let done = frame.done as usize;
        match program[frame.expr] {
            Expr::Binary { operator: operator @ (Operator::And | Operator::Or), .. }
                if done == 1
                    && matches!(self.values.last(), Some(&Value::Bool(left)) if left == (operator == Operator::Or)) =>
            {
                None
            }
            Expr::Apply(left, right) | Expr::Binary { left, right, .. } => [left, right].get(done).copied(),
            Expr::Let(binding, _) => (done == 0).then(|| program[binding].value),
            Expr::LetPattern { value: only, .. }
            | Expr::If(only, ..)
            | Expr::Match(only, _)
            | Expr::Select(only, _)
            | Expr::Without(only, _)
            | Expr::When { subject: only, .. }
            | Expr::Tag(_, only) => (done == 0).then_some(only),
            Expr::LetRec(group, _) => program[group].get(done).map(|binding| binding.value),
            Expr::Record(fields) => program[fields].get(done).map(|field| field.value),
            Expr::With(record, _) if done == 0 => Some(record),
            Expr::With(_, fields) => program[fields].get(done - 1).map(|field| field.value),
            Expr::List(elements) => program[elements].get(done).copied(),
            _ => None,
        }
    }

    fn pop(&mut self) -> Value {
        self.values.pop().unwrap_or(Value::Missing)
    }

    fn act(&mut self, Frame { expr, env, done }: Frame) -> Result<Control, Stop> {
        let program = self.program;
        let value = match program[expr] {
            Expr::Var(name) => match self.addresses[expr] {
                Address::Outside if name == Name::UNKNOWN => Ok(Value::Missing),
                Address::Outside => Ok(Value::Builtin(name.builtin().ok_or(Stop::Unbound(name))?)),
                Address::Global(number) => Ok(self.globals[number as usize]),
                Address::Local(depth) => Ok(*self.heap.variable(env, depth)),
            }
            .and_then(|value| match value {
                Value::Missing => Err(Stop::NoValue(name)),
                Value::Unfinished => Err(Stop::TooEarly(name)),
                _ => Ok(value),
            })?,
            Expr::Int(number) => Value::Int(number),
            Expr::Bool(truth) => Value::Bool(truth),
            Expr::String(text) => Value::String(text),
            Expr::Unit => Value::Unit,
            Expr::Bits(digits) => {
                self.spend(digits.len())?;
                Value::Bits(Run::append(
                    &mut self.heap.bits,
                    program.source().slice(digits).bytes().map(|bit| bit == b'1'),
                ))
            }
            Expr::Fun(..) => Value::Closure(expr, env),
            Expr::Operator(operator) => Value::Operator(operator),
            Expr::Binary { .. } if done == 1 => self.pop(),
            Expr::Binary { operator, .. } => {
                let (right, left) = (self.pop(), self.pop());
                return self.operate(operator, left, right);
            }
            Expr::Apply(..) => {
                let (argument, function) = (self.pop(), self.pop());
                return self.apply(function, argument);
            }
            Expr::Let(_, body) => {
                let value = self.pop();
                return Ok(Control::Evaluate(body, self.heap.extend(env, value)));
            }
            Expr::LetPattern { pattern, body, .. } => {
                let value = self.pop();
                return Ok(Control::Evaluate(body, self.bind(env, pattern, value)?));
            }
            Expr::LetRec(_, body) | Expr::Ascribed(body, _) => return Ok(Control::Evaluate(body, env)),
            Expr::If(_, then, otherwise) => {
                let truth = self.pop().boolean()?;
                let truth = self.oracle.as_mut().map_or(truth, |oracle| oracle());
                return Ok(Control::Evaluate(if truth { then } else { otherwise }, env));
            }
            Expr::When { label, present, absent, .. } => {
                let record = self.pop().record()?;
                return Ok(Control::Evaluate(self.heap.field(record, label).map_or(absent, |_| present), env));
            }
            Expr::Match(_, cases) => {
                let subject = self.pop();
                return self.choose(env, &program[cases], subject);
            }
            Expr::Record(fields) | Expr::With(_, fields) => {
                let first = self.values.len() - fields.len();
                let old = if done as usize > fields.len() { self.values[first - 1].record()? } else { Run::EMPTY };
                let start = self.copy_fields(old)?;
                self.heap
                    .fields
                    .extend(program[fields].iter().map(|field| field.label.name).zip(self.values.drain(first..)));
                self.values.truncate(first + fields.len() - done as usize);
                Value::Record(self.heap.finish_record(start))
            }
            Expr::Select(_, label) => {
                let record = self.pop();
                self.select(record, label.name)?
            }
            Expr::Without(_, labels) => {
                let record = self.pop();
                self.remove(record, &program[labels])?
            }
            Expr::Tag(tag, _) => {
                let payload = self.pop();
                Value::Tag(tag, self.heap.boxed(payload))
            }
            Expr::List(_) => (0..done).fold(Value::Nil, |tail, _| {
                let head = self.pop();
                Value::Cons(self.heap.cells.push((head, tail)))
            }),
        };
        Ok(Control::Return(value))
    }

    fn choose(&mut self, env: Env, cases: &[Case], subject: Value) -> Result<Control, Stop> {
        for case in cases {
            self.spend(1)?;
            let env = match (case.head, subject) {
                (Head::Default(pattern), _) => self.bind(env, pattern, subject)?,
                (Head::Tag(wanted, pattern), Value::Tag(tag, payload)) if tag == wanted => {
                    self.bind(env, pattern, self.heap.cells[payload].0)?
                }
                (Head::Nil, Value::Nil) => env,
                (Head::Literal(literal), _) if self.is_literal(subject, literal)? => env,
                (Head::Literal(_) | Head::Missing(_), _) => continue,
                (Head::Cons(head, tail), Value::Cons(cell)) => {
                    let (first, rest) = self.heap.cells[cell];
                    let env = self.bind(env, head, first)?;
                    self.bind(env, tail, rest)?
                }
                (Head::Tag(..), Value::Tag(..)) | (Head::Nil | Head::Cons(..), Value::Nil | Value::Cons(_)) => continue,
                (Head::Tag(..), _) => return Err(subject.is_not("a tag")),
                _ => return Err(subject.is_not("a list")),
            };
            return Ok(Control::Evaluate(case.body, env));
        }
        Err(Stop::TypeError(match subject {
            Value::Tag(tag, _) => format!("no case for `{}`", &self.program[tag]),
            _ => "no case matches".to_owned(),
        }))
    }

    fn is_literal(&mut self, value: Value, literal: Literal) -> Result<bool, Stop> {
        Ok(match (literal, value) {
            (Literal::Int(wanted), Value::Int(number)) => wanted == number,
            (Literal::Bool(wanted), Value::Bool(truth)) => wanted == truth,
            (Literal::String(wanted), Value::String(text)) => wanted == text,
            (Literal::Bits(digits), Value::Bits(bits)) => {
                self.spend(bits.len() / 8)?;
                self.program[digits].bytes().map(|digit| digit == b'1').eq(bits.of(&self.heap.bits).iter().copied())
            }
            _ => return Err(value.is_not(literal.describe())),
        })
    }

    pub(super) fn bind(&mut self, mut env: Env, pattern: PatternId, value: Value) -> Result<Env, Stop> {
        self.unmatched.clear();
        self.unmatched.push((pattern, value));
        while let Some((pattern, value)) = self.unmatched.pop() {
            match (self.program[pattern], value) {
                (Pattern::Var(_), _) => env = self.heap.extend(env, value),
                (Pattern::Wildcard, _) | (Pattern::Unit, Value::Unit) => {}
                (Pattern::Pair(left, right), Value::Pair(cell)) => {
                    self.spend(1)?;
                    self.unmatched.extend([(right, self.heap.cells[cell].1), (left, self.heap.cells[cell].0)]);
                }
                (Pattern::Ascribed(inner, _), _) => self.unmatched.push((inner, value)),
                (Pattern::Unit, _) => return Err(value.is_not("`()`")),
                (Pattern::Pair(..), _) => return Err(value.is_not("a pair")),
            }
        }
        Ok(env)
    }
}
