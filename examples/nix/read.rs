//! Reads a file, and those that it imports, into a [`Program`].

use std::{collections::BTreeMap, io, mem::replace, path::Path};

use rnix::ast::{self, BinOpKind::*, InterpolPart};
use rnix::{ParseError::*, SyntaxKind, SyntaxKind::*, SyntaxNode as Node, TextRange};
use subrow::lang::{Code, Code::Limit, Code::Syntax, Source};

use super::{builtins, program::Level::*, program::*};

impl Program {
    pub fn read(&mut self, path: &Path) -> io::Result<FileId> {
        let path = if path.is_dir() { path.join("default.nix") } else { path.to_owned() }.canonicalize()?;
        if let Some(&file) = self.by_path.get(&path) {
            return Ok(file);
        }
        let name = path.strip_prefix(std::env::current_dir()?).unwrap_or(&path).to_string_lossy();
        let source = Source::new(&name, std::fs::read(&path)?, &Default::default()).map_err(io::Error::other)?;
        let parsed = rnix::Root::parse(source.text());
        let (file, root) = (FileId(self.files.len()), DefId(self.definitions.len()));
        self.definitions.push(Definition { file, value: None, level: Global, owner: None });
        self.by_path.insert(path.clone(), file);
        self.files.push(File { path, source, root, delays: self.delays });
        let (position, names, withs) = Default::default();
        let end = TextRange::empty(parsed.syntax().text_range().end());
        Reader { program: self, root, owner: root, position, names, withs }.define(root, |it| match parsed.errors() {
            [] => it.expr(&parsed.syntax(), Global),
            [Unexpected(a) | UnexpectedExtra(a) | UnexpectedWanted(_, a, _), ..] => it.fault(Syntax, "bad syntax", *a),
            [UnexpectedDoubleBind(at) | DuplicatedArgs(at, _), ..] => it.fault(Syntax, "a repeated parameter", *at),
            [RecursionLimitExceeded, ..] => it.fault(Limit, "the file is nested too deeply", end),
            _ => it.fault(Syntax, "unexpected end of the file", end),
        });
        Ok(file)
    }

    /// The whole of the file that the literal `path` at `at` names.
    pub fn import(&mut self, path: &str, at: ExprId) -> Option<DefId> {
        let file = self.read(&self[self.file_of(at)].path.with_file_name(path));
        let is_whole = |file: &File| self[file.root].value.is_some() || file.delays < self.delays;
        let (code, message) = match file {
            Ok(file) if is_whole(&self[file]) => return Some(self[file].root),
            Ok(_) => (Code::Unsupported, format!("an import cycle: `{path}` leads back to this file")),
            Err(error) => (Code::Unbound, format!("cannot import `{path}`: {error}")),
        };
        self.faults.push(Fault::new(code, message, at));
        None
    }
}

struct Reader<'p> {
    program: &'p mut Program,
    root: DefId,
    owner: DefId,
    position: Position,
    /// The names and the sets of `with` that are in scope, innermost last.
    names: Vec<BTreeMap<Name, DefId>>,
    withs: Vec<ExprId>,
}

/// What a set or a `let` says of one name.
enum Entry {
    /// The rest of an attribute path, and the value.
    Value(Vec<Node>, Node),
    Inherited(ExprId),
}

fn child(node: &Node, kind: SyntaxKind) -> Option<Node> {
    node.children().find(|it| it.kind() == kind)
}

fn has_token(node: &Node, kind: SyntaxKind) -> bool {
    node.children_with_tokens().any(|it| it.kind() == kind)
}

fn cast<T: ast::AstNode>(node: &Node) -> Option<T> {
    T::cast(node.clone())
}

/// The text of a name, or of a string with no interpolation.
fn constant(node: &Node) -> Option<Name> {
    match cast(node).map(|it: ast::Str| it.normalized_parts()).as_deref() {
        None if node.kind() == NODE_IDENT => Some(node.to_string().into()),
        None => constant(&child(node, NODE_STRING).filter(|_| node.kind() == NODE_DYNAMIC)?),
        Some([InterpolPart::Literal(text)]) => Some(text.as_str().into()),
        Some(parts) => parts.is_empty().then(Name::default),
    }
}

impl Reader<'_> {
    fn add(&mut self, kind: Kind, range: TextRange) -> ExprId {
        let Self { owner, position, .. } = *self;
        self.program.exprs.push(Expr { kind: kind.into(), bytes: range.into(), owner, position });
        ExprId(self.program.exprs.len() - 1)
    }

    fn fault(&mut self, code: Code, message: &str, range: TextRange) -> ExprId {
        let at = self.add(Kind::Unknown, range);
        self.program.faults.push(Fault::new(code, message, at));
        at
    }

    fn declare(&mut self, level: Level) -> DefId {
        let file = self.program[self.root].file;
        self.program.definitions.push(Definition { file, value: None, level, owner: Some(self.owner) });
        DefId(self.program.definitions.len() - 1)
    }

    fn define(&mut self, definition: DefId, value: impl FnOnce(&mut Self) -> ExprId) {
        let owner = if self.program[definition].level > Inner { definition } else { self.owner };
        let outer = replace(&mut self.owner, owner);
        self.program.definitions[definition.0].value = Some(value(self));
        self.owner = outer;
    }

    fn bind(&mut self, mut definitions: Vec<DefId>, body: ExprId, range: TextRange) -> ExprId {
        definitions.retain(|&it| self.program[it].level != Global);
        if definitions.is_empty() { body } else { self.add(Kind::Let(definitions, body), range) }
    }

    fn inner(&mut self, node: &Node) -> ExprId {
        self.expr(node, Inner)
    }

    /// `level` is that of the definitions in `node`.
    fn expr(&mut self, node: &Node, level: Level) -> ExprId {
        let (range, children): (_, Vec<Node>) = (node.text_range(), node.children().collect());
        let mut all = |nodes: &[Node]| nodes.iter().map(|it| self.inner(it)).collect();
        let literal = |tag| Kind::Literal(tag, None, Vec::new());
        let whole = || [Entry::Value(Vec::new(), node.clone())];
        let kind = match (node.kind(), &children[..]) {
            (NODE_ROOT | NODE_PAREN | NODE_DYNAMIC, [only]) => return self.expr(only, level),
            (NODE_IDENT | NODE_CUR_POS, _) => self.name(node.to_string().into()),
            (NODE_LITERAL, _) if has_token(node, TOKEN_INTEGER) => literal("int"),
            (NODE_LITERAL, _) if has_token(node, TOKEN_FLOAT) => literal("float"),
            (NODE_STRING | NODE_LITERAL, parts) => Kind::Literal("string", constant(node), all(parts)),
            (NODE_PATH_ABS | NODE_PATH_REL, []) => Kind::Literal("path", Some(node.to_string().into()), Vec::new()),
            (_, parts) if cast::<ast::Path>(node).is_some() => Kind::Literal("path", None, all(parts)),
            (NODE_INTERPOL, [only]) => Kind::Interpolation(self.inner(only)),
            (NODE_LIST, items) => Kind::List(all(items)),
            (NODE_ATTR_SET, _) => return self.group(&whole(), None, range, level),
            // The condition of `let … in if` may narrow what the definitions use, so they are typed where they stand.
            (NODE_LET_IN, [.., it]) if it.kind() != NODE_IF_ELSE => {
                return self.group(&whole(), Some(it), range, level);
            }
            (NODE_LET_IN, [.., it]) => return self.group(&whole(), Some(it), range, Inner),
            (NODE_LEGACY_LET, _) => {
                let name = self.add(Kind::Literal("string", Some("body".into()), Vec::new()), range);
                Kind::Select(self.group(&whole(), None, range, Inner), name, None)
            }
            (NODE_WITH, [set, body]) => {
                let definition = self.declare(level);
                self.define(definition, |it| it.inner(set));
                let set = self.add(Kind::Var(definition), set.text_range());
                self.withs.push(set);
                let body = self.expr(body, level);
                self.withs.pop();
                return self.bind(vec![definition], body, range);
            }
            (NODE_SELECT | NODE_HAS_ATTR, [set, path, default @ ..]) => return self.select(node, set, path, default),
            (NODE_LAMBDA, [parameter, body]) => self.lambda(parameter, body, level),
            (NODE_APPLY, [function, argument]) => self.apply(function, argument, level),
            (NODE_IF_ELSE, [test, yes, no]) => Kind::If(self.inner(test), self.inner(yes), Some(self.inner(no))),
            (NODE_ASSERT, [test, body]) => Kind::If(self.inner(test), self.expr(body, level), None),
            (NODE_UNARY_OP, [only]) if has_token(node, TOKEN_INVERT) => Kind::Not(self.inner(only)),
            (NODE_UNARY_OP, [only]) => Kind::Binary(Sub, self.add(literal("int"), range), self.inner(only)),
            (NODE_BIN_OP, [left, right]) => match cast(node).and_then(|it: ast::BinOp| it.operator()) {
                Some(PipeRight) => self.apply(right, left, Inner),
                Some(PipeLeft) | None => self.apply(left, right, Inner),
                Some(it @ Update) => Kind::Binary(it, self.expr(left, level), self.expr(right, level)),
                Some(operator) => Kind::Binary(operator, self.inner(left), self.inner(right)),
            },
            _ => return self.fault(Syntax, "this is not an expression", range),
        };
        self.add(kind, range)
    }

    fn name(&self, name: Name) -> Kind {
        let bound = self.names.iter().rev().find_map(|scope| scope.get(&name));
        let kind = bound.map(|&it| Kind::Var(it)).or_else(|| builtins::lookup(&name, true));
        kind.unwrap_or_else(|| Kind::Scoped(name, self.withs.iter().rev().copied().collect()))
    }

    /// The name of an attribute, as an expression.
    fn key(&mut self, node: &Node) -> ExprId {
        let Some(name) = constant(node) else { return self.inner(node) };
        self.add(Kind::Literal("string", Some(name), Vec::new()), node.text_range())
    }

    fn select(&mut self, node: &Node, set: &Node, path: &Node, default: &[Node]) -> ExprId {
        path.children().fold(self.inner(set), |selected, step| {
            let (key, range) = (self.key(&step), set.text_range().cover(step.text_range()));
            let kind = match (node.kind(), step.next_sibling(), default) {
                (NODE_HAS_ATTR, None, _) => Kind::Has(selected, key),
                (NODE_SELECT, _, []) => Kind::Select(selected, key, None),
                (_, None, [default]) => Kind::Select(selected, key, Some(self.inner(default))),
                _ => Kind::Select(selected, key, Some(self.add(Kind::Set(BTreeMap::new(), Vec::new()), range))),
            };
            self.add(kind, range)
        })
    }

    fn lambda(&mut self, parameter: &Node, body: &Node, level: Level) -> Kind {
        let mut level = if self.owner == self.root { level } else { Inner };
        let lib = (self.program.has_lib && level > Inner).then(|| self.program.files[0].root);
        let (whole, mut scope, mut formals) = (self.declare(Inner), BTreeMap::new(), Vec::new());
        for part in parameter.children() {
            let name: Name = child(&part, NODE_IDENT).unwrap_or(part.clone()).to_string().into();
            let own = if part.kind() == NODE_PAT_ENTRY { self.declare(Inner) } else { whole };
            let lib = lib.filter(|_| &*name == "lib");
            level = if lib.is_some() { level } else { level.min(Top) };
            scope.insert(name.clone(), lib.unwrap_or(own));
            formals.extend((own != whole).then(|| (name, own, part.children().nth(1), lib.is_some())));
        }
        self.names.push(scope);
        let position = if self.position == Position::InAttribute { Position::InMethod } else { self.position };
        let outer = replace(&mut self.position, position);
        let delay = usize::from(level == Inner);
        self.program.delays += delay;
        let mut read = |it: Node, skip| if skip { self.add(Kind::Unknown, it.text_range()) } else { self.inner(&it) };
        let formals = formals.into_iter().map(|(name, own, node, lib)| (name, own, node.map(|it| read(it, lib))));
        let (formals, body) = (formals.collect(), self.expr(body, level));
        self.program.delays -= delay;
        self.position = outer;
        self.names.pop();
        let pattern = (formals, has_token(parameter, TOKEN_ELLIPSIS));
        Kind::Lambda(whole, (parameter.kind() == NODE_PATTERN).then_some(pattern), body)
    }

    fn apply(&mut self, function: &Node, argument: &Node, level: Level) -> Kind {
        // The first file of the library takes the fixed point of `self: { … }`.
        if (self.program.has_lib, self.root, level) == (true, self.program.files[0].root, Global)
            && let Some(lambda) = child(argument, NODE_LAMBDA)
            && let (Some(parameter), Some(body)) = (child(&lambda, NODE_IDENT_PARAM), lambda.last_child())
        {
            self.names.push([(parameter.to_string().into(), self.root)].into());
            let module = Kind::Module(self.expr(&body, level));
            self.names.pop();
            return module;
        }
        let (function, argument) = (self.inner(function), self.inner(argument));
        let kind = self.program[argument].kind.clone();
        let (true, Kind::Literal("path", Some(path), _)) = (self.program.is(function, "import"), &*kind) else {
            return Kind::Apply(function, argument);
        };
        self.program.import(path, argument).map_or(Kind::Unknown, Kind::Var)
    }

    /// The value of a name that has these entries. Several must all be sets, and are merged.
    fn value(&mut self, entries: &[Entry], range: TextRange, level: Level) -> ExprId {
        let is_set = |it: &_| matches!(it, Entry::Value(path, it) if !path.is_empty() || it.kind() == NODE_ATTR_SET);
        match *entries {
            [Entry::Value(ref path, ref value)] if path.is_empty() => self.expr(value, level),
            [Entry::Inherited(value)] => {
                self.program.exprs[value.0].owner = self.owner;
                value
            }
            _ if entries.iter().all(is_set) => self.group(entries, None, range, level),
            _ => self.fault(Code::Duplicate, "an attribute is defined twice", range),
        }
    }

    /// The key and the entry of each attribute in `node`. `sources` gets the `e` of each `inherit (e)`.
    fn entries(&mut self, node: &Node, sources: &mut Vec<(DefId, Node)>, level: Level) -> Vec<(Node, Entry)> {
        let mut found = Vec::new();
        for entry in node.children().filter(|it| matches!(it.kind(), NODE_INHERIT | NODE_ATTRPATH_VALUE)) {
            if let (Some(path), Some(value)) = (child(&entry, NODE_ATTRPATH), entry.last_child()) {
                let rest = Entry::Value(path.children().skip(1).collect(), value);
                found.extend(path.first_child().map(|key| (key, rest)));
                continue;
            }
            let source = child(&entry, NODE_INHERIT_FROM).and_then(|it| Some((self.declare(level), it.first_child()?)));
            for key in entry.children().filter(|it| it.kind() != NODE_INHERIT_FROM) {
                let kind = match source {
                    Some((set, _)) => Kind::Select(self.add(Kind::Var(set), key.text_range()), self.key(&key), None),
                    None => self.name(constant(&key).unwrap_or_default()),
                };
                found.push((key.clone(), Entry::Inherited(self.add(kind, key.text_range()))));
            }
            sources.extend(source);
        }
        found
    }

    /// The set, or with a `body` the `let`, whose entries come from all of `parts`.
    fn group(&mut self, parts: &[Entry], body: Option<&Node>, range: TextRange, level: Level) -> ExprId {
        let mut named = BTreeMap::<Name, (TextRange, Vec<Entry>)>::new();
        let (mut computed, mut sources, mut is_recursive) = (Vec::new(), Vec::new(), false);
        for part in parts {
            let Entry::Value(path, node) = part else { continue };
            is_recursive |= path.is_empty() && (node.kind() != NODE_ATTR_SET || has_token(node, TOKEN_REC));
            let nested = path.first().map(|key| vec![(key.clone(), Entry::Value(path[1..].into(), node.clone()))]);
            for (key, entry) in nested.unwrap_or_else(|| self.entries(node, &mut sources, level)) {
                match constant(&key) {
                    Some(name) => named.entry(name).or_insert((key.text_range(), Vec::new())).1.push(entry),
                    None => computed.push((key, entry)),
                }
            }
        }
        // Under a parameter, only the outermost attributes are typed one by one.
        let below = if level == Global { level } else { Inner };
        let defined = named.keys().filter(|_| is_recursive || level > Inner);
        let scope: BTreeMap<Name, DefId> = defined.map(|name| (name.clone(), self.declare(level))).collect();
        self.names.push(if is_recursive { scope.clone() } else { BTreeMap::new() });
        let outer = self.position;
        if body.is_none() && level == Inner && outer == Position::Elsewhere {
            self.position = Position::InAttribute;
        }
        sources.iter().for_each(|(definition, node)| self.define(*definition, |it| it.expr(node, below)));
        let attributes = BTreeMap::from_iter(named.into_iter().map(|(name, (range, entries))| {
            let Some(&definition) = scope.get(&name) else { return (name, self.value(&entries, range, below)) };
            self.define(definition, |it| it.value(&entries, range, below));
            (name, self.add(Kind::Var(definition), range))
        }));
        let pair = |(key, entry): (Node, Entry)| [self.key(&key), self.value(&[entry], key.text_range(), Inner)];
        let set = Kind::Set(attributes, computed.into_iter().map(pair).collect());
        self.position =
            if body.is_none() && level > Inner && self.owner == self.root { Position::Result } else { outer };
        let body = if let Some(body) = body { self.expr(body, level) } else { self.add(set, range) };
        self.position = outer;
        self.names.pop();
        self.bind(sources.iter().map(|it| it.0).chain(scope.into_values()).collect(), body, range)
    }
}
