//! Random syntax for a signature: fields, an alias, templates and operators. What a signature refuses is left out.

use quickcheck::Gen;

use super::dice::Dice;
use super::scheme;
use crate::scheme::Tree;
use crate::signature::{Fields, Fixity, Kind, Precedence, Signature, Symbol};

pub(super) fn with_syntax(dice: &mut Gen, base: &Signature) -> Signature {
    let mut signature = base.clone();
    for (number, kind) in base.kinds().enumerate() {
        if let Some(fields) = fields(dice, base, kind).filter(|_| number > 0 || dice.chance(20)) {
            signature = signature.with_fields(fields).unwrap_or(signature);
        }
        if let Some(body) = operator(dice, base, kind) {
            let name = if dice.chance(80) { "@".repeat(number + 1) } else { format!("merge{number}") };
            signature = signature.with_operator(&name, &["l", "r"], &body).unwrap_or(signature);
        }
    }
    let body = scheme(&mut Gen::from_size_and_seed(1, dice.below(usize::MAX) as u64), base);
    let parameters: Vec<String> = body.terms.vars.values().iter().map(|var| var.name.to_string()).collect();
    let parameters: Vec<&str> = parameters.iter().map(String::as_str).collect();
    signature = signature.with_alias("short", &parameters, &body.root().to_string()).unwrap_or(signature);
    for symbol in base.symbols().filter(|it| it.fixity() == Fixity::Postfix && !it.parameters().is_empty()) {
        if dice.chance(40) {
            let precedence =
                dice.one_of(&[Precedence::Arrow, Precedence::Sum, Precedence::Product, Precedence::Prefix]);
            signature =
                signature.with_template(symbol.name(), &template(dice, symbol), precedence).unwrap_or(signature);
        }
    }
    signature
}

fn with_arity<'s>(signature: &'s Signature, kind: &'s Kind, arity: usize) -> impl Iterator<Item = &'s Symbol> {
    let is_word = |symbol: &Symbol| matches!(symbol.fixity(), Fixity::Postfix | Fixity::Prefix);
    signature.symbols().filter(move |it| it.kind() == kind && it.parameters().len() == arity && is_word(it))
}

fn fields(dice: &mut Gen, signature: &Signature, kind: &Kind) -> Option<Fields> {
    let present = dice.pick(with_arity(signature, kind, 1))?;
    let mut fields = Fields::new(kind.name(), present.name());
    if let Some(optional) = dice.pick(with_arity(signature, kind, 1).filter(|&it| it != present)) {
        fields = fields.optional(optional.name());
    }
    if let Some(absent) = dice.pick(with_arity(signature, kind, 0)).filter(|_| dice.chance(80)) {
        fields = fields.absent(absent.name());
    }
    let payload = dice.pick(with_arity(signature, signature.kinds().next()?, 0))?;
    Some(if dice.chance(50) { fields.tags(payload.name()) } else { fields })
}

/// A body like that of record concatenation, with a hidden variable if the kind has a symbol to put it in.
fn operator(dice: &mut Gen, signature: &Signature, kind: &Kind) -> Option<String> {
    let primes = signature.primes_of(kind);
    let [first, second] = [dice.pick(&primes)?, dice.pick(&primes)?];
    let mut body = format!("'o where {first} <= ('r :: {kind}) ? ('l :: {kind}) <= 'o");
    if let [Some(upper), Some(lower)] = [(); 2].map(|()| dice.pick(with_arity(signature, kind, 1)))
        && dice.chance(70)
    {
        body += &format!(" and 'r <= 'a {upper} and {second} <= 'r ? 'a {lower} <= 'o");
    }
    Some(body)
}

fn template(dice: &mut Gen, symbol: &Symbol) -> String {
    let holes: Vec<String> = symbol.parameters().iter().map(|it| format!("'{}", it.name())).collect();
    let sign = dice.one_of(&["~", "=>", "+", "%", "^", "?", "$$", ">>"]);
    match (dice.below(4), &holes[..]) {
        (0, [first, middle, last]) => format!("{first} -{{{middle}}}-> {last}"),
        (0 | 1, [only]) => format!("{only}{sign}"),
        (0 | 1, _) => holes.join(&format!(" {sign} ")),
        (2, [before @ .., last]) => {
            format!("of_{symbol} {} {last}", before.iter().map(|it| format!("{it} to ")).collect::<String>())
        }
        _ => format!("T{symbol}<{}>", holes.join(", ")),
    }
}

/// `tree` with a few uses of its signature's operators on its variables, as far as their kinds and sorts allow.
pub(super) fn with_operators(dice: &mut Gen, mut tree: Tree) -> Tree {
    let signature = tree.signature.clone();
    let variables: Vec<_> = tree.terms.vars.values().to_vec();
    for operator in signature.syntax().operators.values() {
        let kind = operator.alias.terms.kind(&signature, operator.alias.body);
        let Some(result) = dice.pick(variables.iter().filter(|it| it.kind == kind)) else { continue };
        let mut operand = || dice.pick(variables.iter().filter(|it| (it.kind, it.sort) == (kind, result.sort)));
        let (Some(left), Some(right)) = (operand(), operand()) else { continue };
        let used = match &operator.alias.name {
            name if name.starts_with('@') => format!("{} {name} {}", left.name, right.name),
            name => format!("({}, {}) {name}", left.name, right.name),
        };
        let keyword = if tree.constraints.is_empty() { "where" } else { "and" };
        tree = signature.parse(&format!("{tree} {keyword} {used} <= {}", result.name)).unwrap_or(tree);
    }
    tree
}
