//! Random signatures: several kinds, lattices that are not flat, and every sort of parameter.
//!
//! Symbols are added one at a time, and one that would break Def. 1 is left out.

use quickcheck::{Arbitrary, Gen};

use super::dice::Dice;
use crate::index::Id;
use crate::signature::{Constructor, Parameter, Signature, SignatureBuilder, Symbol, Variance};

/// Half are the standard signature, some extend it, and the others start from nothing. Shrinking drops a symbol.
impl Arbitrary for Signature {
    fn arbitrary(dice: &mut Gen) -> Self {
        match dice.below(10) {
            0..5 => Self::standard(),
            5 => grow(dice, Self::standard().extend(), 4),
            _ => {
                let declare = |builder: SignatureBuilder, kind| {
                    builder.kind(&format!("K{kind}"), &format!("bot{kind}"), &format!("top{kind}"))
                };
                let kinds = (0..=dice.below(3)).fold(Self::builder(), declare);
                let attempts = 4 + dice.below(12);
                grow(dice, kinds, attempts)
            }
        }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let smaller: Vec<Self> = inner(self).filter_map(|symbol| without(self, symbol)).collect();
        Box::new(smaller.into_iter())
    }
}

/// The symbols other than the least and greatest of each kind.
fn inner(signature: &Signature) -> impl Iterator<Item = &Symbol> {
    signature.symbols().filter(|symbol| !signature.is_bottom(symbol.id()) && !signature.is_top(symbol.id()))
}

fn grow(dice: &mut Gen, mut builder: SignatureBuilder, attempts: usize) -> Signature {
    let mut signature = builder.clone().build().expect("kinds alone meet Def. 1");
    for number in 0..attempts {
        let larger = builder.clone().symbol(constructor(dice, &signature, number));
        if let Ok(built) = larger.clone().build() {
            (builder, signature) = (larger, built);
        }
    }
    signature
}

fn constructor(dice: &mut Gen, signature: &Signature, number: usize) -> Constructor {
    let kinds: Vec<&str> = signature.kinds().map(|kind| kind.name()).collect();
    let any_kind = |dice: &mut Gen| if dice.chance(35) { kinds[0] } else { dice.one_of(&kinds) };
    // The first symbol holds others, so that the types of the first kind have room for variables.
    let kind = if number == 0 { kinds[0] } else { any_kind(dice) };
    let mut constructor = Constructor::new(&format!("s{number}")).of_kind(kind);
    let mut parameters: Vec<Parameter> = Vec::new();
    for _ in 0..dice.one_of(&[0, 1, 1, 2, 2]) {
        let Some(neighbour) = dice.pick(inner(signature).filter(|it| it.kind().name() == kind)) else { break };
        let order = if dice.chance(65) { Constructor::above } else { Constructor::below };
        constructor = order(constructor, neighbour.name());
        for parameter in neighbour.parameters() {
            if dice.chance(75) && parameters.iter().all(|own| own.name() != parameter.name()) {
                parameters.push(parameter.clone());
            }
        }
    }
    let own = if number == 0 { 2 + dice.below(2) } else { dice.one_of(&[0, 0, 1, 1, 2]) };
    for position in parameters.len()..own {
        let variances = [Variance::Covariant, Variance::Covariant, Variance::Contravariant, Variance::Invariant];
        let parameter = Parameter::new(&format!("p{number}_{position}"), dice.one_of(&variances));
        let parameter = parameter.of_kind(any_kind(dice));
        parameters.push(if dice.chance(30) { parameter.row() } else { parameter });
    }
    if parameters.len() == 1 && dice.chance(30) {
        constructor = constructor.prefix();
    }
    parameters.into_iter().fold(constructor, Constructor::parameter)
}

/// The signature without one symbol, if that still meets Def. 1.
fn without(signature: &Signature, dropped: &Symbol) -> Option<Signature> {
    let mut builder = Signature::builder();
    for kind in signature.kinds() {
        builder = builder.kind(kind.name(), signature.bottom(kind)?.name(), signature.top(kind)?.name());
    }
    let kept = || inner(signature).filter(|&symbol| symbol != dropped);
    for symbol in kept() {
        let mut constructor = Constructor::new(symbol.name()).of_kind(symbol.kind().name());
        constructor.prefix = symbol.fixity() == crate::signature::Fixity::Prefix;
        constructor.parameters = symbol.parameters().to_vec();
        let uppers = kept().filter(|&upper| upper != symbol && signature.is_below(symbol, upper));
        builder = builder.symbol(uppers.fold(constructor, |constructor, upper| constructor.below(upper.name())));
    }
    builder.build().ok()
}

/// A signature in a few words, for a report.
pub(super) fn describe(signature: &Signature) -> String {
    let standard = Signature::standard();
    let known = if signature.is_extension_of(&standard) { standard.symbols().len() } else { 0 };
    let symbol = |symbol: &Symbol| {
        let parameter = |it: &Parameter| {
            format!(" ({}: {:?} {:?} {})", it.name(), it.variance(), it.sort(), it.kind().unwrap_or_default())
        };
        let uppers = inner(signature).filter(|&upper| upper != symbol && signature.is_below(symbol, upper));
        let parameters = symbol.parameters().iter().map(parameter);
        let uppers = uppers.map(|it| format!(" < {it}"));
        format!("\n  {symbol} :: {}{}", symbol.kind(), parameters.chain(uppers).collect::<String>())
    };
    let added: String = inner(signature).filter(|symbol| symbol.id().index() >= known).map(symbol).collect();
    format!("{}{added}", if known > 0 { "the standard signature" } else { "the signature" })
}
