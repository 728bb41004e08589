//! Random programs over the prelude, and how to run them.

use crate::common::run_with;
use lamnorm::Evaluation;
use lamnorm::session::{Options, Outcome};
use proptest::prelude::*;

pub const EVALUATIONS: [Evaluation; 5] =
    [Evaluation::Normal, Evaluation::Applicative, Evaluation::Name, Evaluation::Value, Evaluation::Head];

pub fn with_prelude(source: &str, choose: impl FnOnce(&mut Options)) -> (String, Outcome) {
    run_with(source, |options| {
        options.prelude = true;
        choose(options);
    })
}

/// Programs over the prelude, with a recursive definition, a rule, binders and free names.
pub fn programs() -> impl Strategy<Value = String> {
    let words = "0 1 2 true false I K S succ pred add mul iszero if pair fst not omega twin down a x";
    let word = prop::sample::select(words.split(' ').collect::<Vec<_>>()).prop_map(str::to_owned);
    word.prop_recursive(4, 12, 2, |inner| {
        prop_oneof![
            3 => (inner.clone(), inner.clone()).prop_map(|(function, argument)| format!("{function} ({argument})")),
            1 => (inner.clone(), inner.clone(), inner.clone())
                .prop_map(|(head, one, two)| format!("{head} ({one}) ({two})")),
            1 => inner.prop_map(|body| format!(r"(\x. {body})")),
        ]
    })
}

pub const DECLARATIONS: &str = "down = \\n. iszero n a (down (pred n))\nrule twin: twin ?x => p ?x ?x\n";
