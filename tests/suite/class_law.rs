//! The law of classes: over random hierarchies with variance, the solver agrees with a direct search of the
//! declarations, and a join is above just the types that are above both of its members.

use std::fmt;

use quickcheck::Gen;
use subrow::{Class, Parameter, Signature, Style, Variance};

#[derive(Clone, PartialEq)]
enum Type {
    Bottom,
    Top,
    Int,
    Parameter(usize),
    Class(usize, Vec<Type>),
}

impl Type {
    fn with(&self, arguments: &[Self]) -> Self {
        match self {
            Self::Parameter(position) => arguments[*position].clone(),
            Self::Class(class, own) => Self::Class(*class, own.iter().map(|it| it.with(arguments)).collect()),
            other => other.clone(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bottom => write!(formatter, "bot"),
            Self::Top => write!(formatter, "top"),
            Self::Int => write!(formatter, "int"),
            Self::Parameter(position) => write!(formatter, "'p{position}"),
            Self::Class(class, arguments) if arguments.is_empty() => write!(formatter, "C{class}"),
            Self::Class(class, arguments) => {
                write!(formatter, "({}) C{class}", arguments.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

struct Hierarchy {
    dice: Gen,
    /// The variances and the supertypes of each class.
    classes: Vec<(Vec<Variance>, Vec<Type>)>,
    signature: Signature,
}

impl Hierarchy {
    fn below(&mut self, bound: usize) -> usize {
        *self.dice.choose(&Vec::from_iter(0..bound)).unwrap()
    }

    fn instance(&mut self, class: usize, parameters: usize, depth: usize) -> Type {
        Type::Class(class, (0..self.classes[class].0.len()).map(|_| self.any(parameters, depth)).collect())
    }

    fn any(&mut self, parameters: usize, depth: usize) -> Type {
        match self.below(10) {
            0..6 if parameters > 0 => Type::Parameter(self.below(parameters)),
            3.. if depth > 0 => {
                let class = self.below(self.classes.len());
                self.instance(class, parameters, depth - 1)
            }
            other => [Type::Int, Type::Top, Type::Bottom, Type::Int][other % 4].clone(),
        }
    }

    /// Tries to declare a random class, which may be refused for its variances, its ancestors or its growth.
    fn grow(&mut self) {
        let all = [Variance::Covariant, Variance::Contravariant, Variance::Invariant];
        let count = [0, 1, 1, 2][self.below(4)];
        let variances: Vec<Variance> = (0..count).map(|_| all[self.below(3)]).collect();
        let number = self.classes.len();
        let mut class = Class::new(&format!("C{number}"));
        for (position, &variance) in variances.iter().enumerate() {
            class = class.parameter(Parameter::new(&format!("p{position}"), variance));
        }
        self.classes.push((variances, Vec::new()));
        for _ in 0..self.below(4).min(number) {
            let superclass = self.below(number);
            let supertype = self.instance(superclass, count, 1);
            class = class.extends(&supertype.to_string());
            self.classes[number].1.push(supertype);
        }
        match self.signature.with_classes([class]) {
            Ok(signature) => self.signature = signature,
            Err(_) => drop(self.classes.pop()),
        }
    }

    /// The rules of nominal subtyping, where a goal that is met again holds.
    fn search(&self, lower: &Type, upper: &Type, goals: &mut Vec<(Type, Type)>) -> bool {
        let (Type::Class(class, arguments), Type::Class(wanted, bounds)) = (lower, upper) else {
            return lower == upper || *lower == Type::Bottom || *upper == Type::Top;
        };
        let goal = (lower.clone(), upper.clone());
        if goals.contains(&goal) {
            return true;
        }
        goals.push(goal);
        let (variances, supertypes) = &self.classes[*class];
        let holds = if class == wanted {
            variances.iter().zip(arguments.iter().zip(bounds)).all(|(&variance, (argument, bound))| {
                (variance == Variance::Contravariant || self.search(argument, bound, goals))
                    && (variance == Variance::Covariant || self.search(bound, argument, goals))
            })
        } else {
            supertypes.iter().any(|supertype| self.search(&supertype.with(arguments), upper, goals))
        };
        goals.pop();
        holds
    }

    /// A supertype of `lower`, often with an argument changed.
    fn near(&mut self, lower: &Type) -> Type {
        let Type::Class(class, arguments) = lower else { return self.any(0, 1) };
        let supertypes = self.classes[*class].1.clone();
        match supertypes.get(self.below(supertypes.len() + 1)) {
            Some(supertype) => self.near(&supertype.with(arguments)),
            None => {
                let changed = |argument: &Type| if self.below(2) == 0 { self.near(argument) } else { argument.clone() };
                Type::Class(*class, arguments.iter().map(changed).collect())
            }
        }
    }

    fn solves(&self, lower: impl fmt::Display, upper: &Type) -> bool {
        let text = format!("int where {lower} <= {upper}");
        self.signature
            .parse(&text)
            .unwrap_or_else(|error| panic!("{text}: {error}"))
            .close(&subrow::Limits::new())
            .is_ok()
    }
}

#[test]
fn the_solver_agrees_with_a_direct_search() {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let (mut holds, mut fails, mut meets, mut above_joins) = (0, 0, 0, 0);
    for round in 0..40 * setting("SUBROW_SCALE", 1) {
        let dice = Gen::from_size_and_seed(100, setting("SUBROW_SEED", 0) << 32 | round);
        let mut world = Hierarchy { dice, classes: Vec::new(), signature: Signature::standard() };
        while world.classes.len() < 9 {
            world.grow();
        }
        for _ in 0..12 {
            let [left, right] = [(); 2].map(|()| {
                let class = 3 + world.below(6);
                world.instance(class, 0, 1)
            });
            let join = world.signature.parse(&format!("{left} | {right}")).unwrap().simplify().unwrap();
            let printed = join.tree(Style::Algebraic).to_string();
            assert!(!printed.contains("class_row"), "round {round}: {left} | {right} is {printed}");
            meets += usize::from(printed.contains('&'));
            for _ in 0..4 {
                let upper = world.near(&left);
                let [above_left, above_right] = [&left, &right].map(|it| world.search(it, &upper, &mut Vec::new()));
                assert_eq!(world.solves(&left, &upper), above_left, "round {round}: {left} <= {upper}");
                let is_above = world.solves(format_args!("({printed})"), &upper);
                assert_eq!(
                    is_above,
                    above_left && above_right,
                    "round {round}: {left} | {right} = {printed} <= {upper}"
                );
                *(if above_left { &mut holds } else { &mut fails }) += 1;
                above_joins += usize::from(is_above);
            }
        }
    }
    assert!(holds > 700 && fails > 250 && meets > 20 && above_joins > 130, "{holds} {fails} {meets} {above_joins}");
}
