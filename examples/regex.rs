//! Matches words against a regular expression by Brzozowski's derivatives, and counts the states of its automaton.
//!
//! Guards decide where a derivative goes on, and keep the expressions small enough for there to be few of them.
//! Each derivative is memoized, so the rewriter builds the automaton as the words call for it.

use std::error::Error;

use lamnorm::rewrite::{Rewriter, Rules};
use lamnorm::{Pool, Term, TermSet};

const RULES: &str = "
    -- Whether an expression matches the empty word
    rule empty-word: accepts Empty => yes
    rule empty-star: accepts (star ?r) => yes
    rule empty-then: accepts (then ?r ?s) | accepts ?r == yes => accepts ?s
    rule empty-left: accepts (or ?r ?s) | accepts ?r == yes => yes
    rule empty-else: accepts (or ?r ?s) => accepts ?s
    rule empty-none: accepts ?_ => no

    -- What is left to match after one letter
    rule same:       after ?c (letter ?c) => Empty
    rule either:     after ?c (or ?r ?s) => or (after ?c ?r) (after ?c ?s)
    rule skippable:  after ?c (then ?r ?s) | accepts ?r == yes => or (then (after ?c ?r) ?s) (after ?c ?s)
    rule first:      after ?c (then ?r ?s) => then (after ?c ?r) ?s
    rule again:      after ?c (star ?r) => then (after ?c ?r) (star ?r)
    rule other:      after ?c ?_ => Never

    -- Simplification
    rule then-never: then Never ?_ => Never
    rule then-empty: then Empty ?r => ?r
    rule never-or:   or Never ?r => ?r
    rule or-never:   or ?r Never => ?r
    rule or-right:   or (or ?r ?s) ?t => or ?r (or ?s ?t)
    rule or-twice:   or ?r ?s | offers ?s ?r == yes => ?s

    rule offers-it:    offers ?r ?r => yes
    rule offers-first: offers (or ?r ?_) ?r => yes
    rule offers-later: offers (or ?_ ?s) ?r => offers ?s ?r
    rule offers-not:   offers ?_ ?_ => no
";

/// Words of a and b whose third letter from the end is a.
const EXPRESSION: &str =
    "let any = or (letter a) (letter b) in then (star any) (then (letter a) (then any any))";

fn main() -> Result<(), Box<dyn Error>> {
    Pool::scope(|pool| {
        let mut rewriter = Rewriter::new(pool, Rules::parse(pool, RULES)?).with_innermost(true);
        let start = rewriter.nf(pool.parse(EXPRESSION)?)?;
        let after =
            |state, letter: char| pool.apply(pool.free("after"), [pool.free(&letter.to_string()), state]);

        for word in ["abb", "bab", "bbaba", "ab", &"ab".repeat(50_000)] {
            let state: Term<'_> =
                word.chars().try_fold(start, |state, letter| rewriter.nf(after(state, letter)))?;
            let verdict = rewriter.nf(pool.app(pool.free("accepts"), state))?;
            assert_eq!(verdict == pool.free("yes"), word.chars().nth_back(2) == Some('a'));
            println!("{word:.8}{}: {verdict}", if word.len() > 8 { "…" } else { "" });
        }

        let mut states = TermSet::from_iter([start]);
        let mut pending = vec![start];
        while let Some(state) = pending.pop() {
            for letter in ['a', 'b'] {
                let next = rewriter.nf(after(state, letter))?;
                pending.extend(states.insert(next).then_some(next));
            }
        }
        println!("the automaton has {} states", states.len());
        Ok(())
    })
}
