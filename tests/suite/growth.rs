//! Signatures that grow step by step: against a direct check of Def. 1, and at the size of a real program.

use quickcheck::Gen;
use subrow::{Constructor, Error, Limits, Misuse, ParseErrorKind, Part, Signature, SignatureBuilder, Solver};

use crate::support::{on_small_stack, simplified_in};

/// An order as a matrix, with the least symbol first and the greatest second, and which symbols have the parameter.
#[derive(Clone)]
struct Order {
    leq: Vec<Vec<bool>>,
    has_parameter: Vec<bool>,
}

impl Order {
    fn all(&self) -> std::ops::Range<usize> {
        0..self.leq.len()
    }

    fn add(&mut self, has_parameter: bool) {
        let new = self.leq.len();
        self.leq.iter_mut().enumerate().for_each(|(lower, row)| row.push(lower == 0));
        self.leq.push((0..=new).map(|upper| upper == 1 || upper == new).collect());
        self.has_parameter.push(has_parameter);
    }

    fn relate(&mut self, lower: usize, upper: usize) {
        let old = self.leq.clone();
        for (a, b) in self.pairs() {
            self.leq[a][b] |= old[a][lower] && old[upper][b];
        }
    }

    fn pairs(&self) -> Vec<(usize, usize)> {
        self.all().flat_map(|a| self.all().map(move |b| (a, b))).collect()
    }

    /// The join and the meet.
    fn bounds(&self, a: usize, b: usize) -> Option<[usize; 2]> {
        let nearest = |leq: &dyn Fn(usize, usize) -> bool| {
            let common: Vec<usize> = self.all().filter(|&it| leq(a, it) && leq(b, it)).collect();
            common.iter().copied().find(|&least| common.iter().all(|&other| leq(least, other)))
        };
        Some([nearest(&|a, b| self.leq[a][b])?, nearest(&|a, b| self.leq[b][a])?])
    }

    fn is_valid_extension_of(&self, base: &Self) -> bool {
        let has = &self.has_parameter;
        let fits = |(a, b): (usize, usize)| {
            let is_convex = || self.all().all(|middle| has[middle] || !self.leq[a][middle] || !self.leq[middle][b]);
            (a == b || !self.leq[a][b] || !self.leq[b][a])
                && self.bounds(a, b).is_some_and(|bounds| has[a] || has[b] || bounds.iter().all(|&it| !has[it]))
                && (!has[a] || !has[b] || is_convex())
        };
        self.pairs().into_iter().all(fits)
            && base.pairs().into_iter().all(|(a, b)| base.bounds(a, b) == self.bounds(a, b))
    }

    fn is_prime(&self, guard: usize) -> bool {
        let meets = |symbol: usize| self.leq[guard][symbol];
        guard != 0
            && self.pairs().into_iter().all(|(a, b)| meets(a) || meets(b) || !meets(self.bounds(a, b).unwrap()[0]))
    }
}

fn name(symbol: usize) -> String {
    format!("s{symbol}")
}

/// Adds the same random symbols to both. Most edges agree with one linear order, so that few steps have a cycle.
fn random_step(dice: &mut Gen, mut builder: SignatureBuilder, order: &mut Order) -> SignatureBuilder {
    let mut below = |bound: usize| *dice.choose(&Vec::from_iter(0..bound)).unwrap();
    let first = order.leq.len();
    let count = 1 + below(7);
    let share = [0, 0, 2, 4][below(4)];
    (0..count).for_each(|_| order.add(below(4) < share));
    let height = |symbol: usize| symbol * 7 % 23;
    for new in first..first + count {
        let mut constructor = Constructor::new(&name(new));
        if order.has_parameter[new] {
            constructor = constructor.covariant("p");
        }
        for _ in 0..below(4) {
            let other = if below(3) == 0 { 2 + below(first + count - 2) } else { first + below(count) };
            if (height(new) < height(other)) != (below(40) == 0) {
                order.relate(new, other);
                constructor = constructor.below(&name(other));
            } else {
                order.relate(other, new);
                constructor = constructor.above(&name(other));
            }
        }
        builder = builder.symbol(constructor);
    }
    builder
}

fn assert_agree(signature: &Signature, order: &Order) {
    for (a, b) in order.pairs() {
        let [left, right] = [a, b].map(name);
        assert_eq!(signature.is_below(&left, &right), order.leq[a][b]);
        let found = [signature.join(&left, &right), signature.meet(&left, &right)].map(|it| it.unwrap().to_string());
        assert_eq!(found, order.bounds(a, b).unwrap().map(name));
    }
    assert!(order.all().all(|guard| signature.is_prime(&name(guard)) == order.is_prime(guard)));
}

#[test]
fn random_steps_agree_with_a_direct_check() {
    let mut dice = Gen::from_size_and_seed(100, 16);
    let small = Signature::builder().kind("K", "s0", "s1").build().unwrap();
    // Past the first 64 symbols, the order is searched and not looked up.
    let filler = (0..64).map(|number| Constructor::new(&format!("filler{number}")).of_kind("F"));
    let large = filler.fold(small.extend().kind("F", "least", "greatest"), SignatureBuilder::symbol).build().unwrap();
    let (mut accepted, mut not_lattices, mut bad_parameters) = (0, 0, 0);
    for round in 0..400 {
        let mut signature = if round % 4 == 0 { small.clone() } else { large.clone() };
        let mut order = Order { leq: vec![vec![true, true], vec![false, true]], has_parameter: vec![false; 2] };
        for _ in 0..8 {
            let mut grown = order.clone();
            let builder = random_step(&mut dice, signature.extend(), &mut grown);
            let built = builder.clone().build();
            assert_eq!(built.is_ok(), grown.is_valid_extension_of(&order), "{built:?} of {builder:?}");
            match built {
                Ok(built) => {
                    assert_agree(&built, &grown);
                    accepted += 1;
                    (signature, order) = (built, grown);
                }
                Err(error) => {
                    not_lattices += usize::from(error.to_string().contains("not a lattice"));
                    bad_parameters += usize::from(error.to_string().contains("parameter"));
                }
            }
            if order.leq.len() > 11 {
                break;
            }
        }
    }
    assert!(accepted > 500 && not_lattices > 20 && bad_parameters > 100, "{accepted} {not_lattices} {bad_parameters}");
}

/// Types in four shapes: unrelated, a tree, a chain, and diamonds.
fn shaped(number: usize) -> Constructor {
    let new = Constructor::new(&name(number));
    match (number % 4, number / 4) {
        (0, _) | (_, 0) => new.covariant("p"),
        (1, index) => new.covariant("p").below(&name((index - 1) / 3 * 4 + 1)),
        (2, 1) => new,
        (2, _) => new.below(&name(number - 4)),
        (_, index) if index % 4 == 0 => new.below(&name(number - 4)).below(&name(number - 8)),
        (_, index) if index % 4 == 1 => new,
        (_, index) => new.below(&name((index - index % 4 + 1) * 4 + 3)),
    }
}

#[test]
fn there_may_be_many_thousand_types() {
    on_small_stack(|| {
        let count = 20_004;
        let at_once = (0..count).map(shaped).fold(Signature::standard().extend(), SignatureBuilder::symbol);
        let mut by_steps = Signature::standard();
        for first in [0].into_iter().chain((4..count).step_by(16)) {
            let step = (first..if first == 0 { 4 } else { first + 16 }).map(shaped);
            by_steps = step.fold(by_steps.extend(), SignatureBuilder::symbol).build().unwrap();
        }
        for signature in [at_once.build().unwrap(), by_steps] {
            assert!(signature.is_below("s19998", "s10") && !signature.is_below("s10", "s19998"));
            assert_eq!(simplified_in(&signature, "int s19997 | bool s19993"), "top s737");
            assert_eq!(simplified_in(&signature, "s19995 & s19999 -> s19995 | s19999"), "s20003 -> s19991");
        }
    });
}

#[test]
fn only_a_conditional_needs_its_guard_to_stay_prime() {
    let builder = Signature::builder().kind("K", "bot", "top").symbol(Constructor::new("int"));
    let small = builder.include(Part::Functions).build().unwrap();
    let grown = small.extend().symbol(Constructor::new("Point")).build().unwrap();
    assert!(small.is_prime("int") && !grown.is_prime("int"));

    let text = "'a -> 'b where int <= 'a ? int <= 'b";
    let mut before = Solver::<()>::new(&small);
    let (plain, guarded) = (before.parse("int -> int").unwrap(), before.parse(text).unwrap());
    let is_guard = |error: Error| matches!(error, Error::Misuse(Misuse::Guard { guard, .. }) if guard.name() == "int");
    let mut after = Solver::new(&grown);
    assert!(after.instantiate(&plain, ()).is_ok());
    assert!(is_guard(after.instantiate(&guarded, ()).unwrap_err()));
    assert!(is_guard(after.instantiate_tree(&small.parse(text).unwrap(), &[], ()).unwrap_err()));
    assert!(is_guard(guarded.subsumes(&after.parse("Point -> top").unwrap(), &Limits::new()).unwrap_err()));
    assert_eq!(grown.parse(text).unwrap_err().kind(), ParseErrorKind::Guard);

    before.enter_scope();
    before.instantiate(&guarded, ()).unwrap();
    assert!(is_guard(before.set_signature(&grown).unwrap_err()));
    before.abandon_scope();
    before.set_signature(&grown).unwrap();
}

#[test]
fn a_parameter_that_is_never_compared_gets_a_warning() {
    let warnings = |symbols: Vec<Constructor>| {
        let built = symbols.into_iter().fold(Signature::standard().extend(), SignatureBuilder::symbol).build();
        built.unwrap().warnings().map(ToString::to_string).collect::<Vec<_>>()
    };
    let list = || Constructor::new("List").covariant("E");
    let mine = |parameter| Constructor::new("MyList").covariant(parameter);
    let expected = "`MyList` is below `List`, but its parameter `T` is never compared with `E` of `List`: \
                    only parameters of the same name are";
    assert_eq!(warnings(vec![list(), mine("T").below("List")]), [expected]);
    assert_eq!(warnings(vec![mine("T").below("Mid"), Constructor::new("Mid").below("List"), list()]), [expected]);
    assert_eq!(warnings(vec![Constructor::new("Seq").covariant("E").above("list")]).len(), 1);
    assert!(warnings(vec![list(), mine("E").covariant("size").below("List")]).is_empty());
    assert!(warnings(vec![Constructor::new("nil").below("list")]).is_empty());
}

#[cfg(feature = "cli")]
#[test]
fn the_command_prints_the_warnings_of_a_signature_with_parts() {
    let file = "include = ['lists', 'records', 'variants', 'functions', 'pairs']
        kind = [{ name = 'T', bottom = 'never', top = 'any' }]
        symbol = [{ name = 'vec', below = ['list'], parameters = [{ name = 'T', variance = 'covariant' }] }]";
    let scheme = "{a: Pre (any vec)} -> [K: Pre (any * any)]";
    let ran = crate::command::subrow(&["simplify", "-e", scheme, "--signature", "-"], file);
    assert_eq!((ran.status, ran.stdout.trim_end()), (0, scheme));
    assert!(ran.stderr.starts_with("warning[signature]: <stdin>: `vec` is below `list`, but its parameter `T`"));
}

#[test]
fn signatures_are_equal_if_their_declarations_are() {
    use std::hash::BuildHasher;
    let with = |name: &str| Signature::standard().extend().symbol(Constructor::new(name)).build().unwrap();
    let aliased = |body| with("a").with_alias("t", &[], body).unwrap();
    let hasher = std::hash::RandomState::new();
    assert_eq!((with("a"), aliased("a list")), (with("a"), aliased("(a) list")));
    assert_eq!(hasher.hash_one(with("a")), hasher.hash_one(with("a")));
    let different = [Signature::standard(), with("a"), with("b"), aliased("a list"), aliased("int list")];
    assert!(different.iter().all(|own| different.iter().filter(|other| own == *other).count() == 1));
}

#[test]
fn a_symbol_is_not_taken_for_one_of_another_declaration() {
    let with = |nat: Constructor| Signature::standard().extend().symbol(nat).build().unwrap();
    let (ordered, apart) = (with(Constructor::new("nat").below("int")), with(Constructor::new("nat")));
    assert_ne!(ordered.symbol("nat"), apart.symbol("nat"));
    assert!(!apart.is_below(ordered.symbol("nat").unwrap(), "top") && !apart.is_extension_of(&ordered));
}
