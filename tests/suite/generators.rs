//! What the generators of `testing` promise.

use quickcheck::{Arbitrary, Gen};
use subrow::lang::{Checker, Code, Program, Source};
use subrow::testing::Expression;
use subrow::{Limits, Signature};

#[test]
fn a_shrunk_expression_is_closed() {
    let signature = Signature::standard();
    let mut dice = Gen::from_size_and_seed(60, 1);
    let smaller: Vec<Expression> = (0..60).flat_map(|_| Expression::arbitrary(&mut dice).shrink()).collect();
    assert!(smaller.iter().filter(|it| it.to_string().contains("fun x")).count() > 100);
    for expression in smaller {
        let source = Source::new("shrunk", expression.to_string(), &Limits::new()).unwrap();
        let program = Program::parse_expression(&source).unwrap();
        let (_, answer) = Checker::new(&program, &signature).unwrap().next().unwrap();
        assert_ne!(answer.err().map(|error| error.code()), Some(Code::Unbound), "{expression}");
    }
}
