//! A memoized function of your own, on `memo::fix`: how often does a free variable occur in a term?
//!
//! The term here has 2¹⁰⁰ leaves as a tree, and about two hundred nodes as a graph. Plain recursion would visit the
//! tree. Through the combinator, each node is computed once.

use lamnorm::memo::{Dense, Memoized, Meter, Metered, Recur, Table, fix};
use lamnorm::{Limits, Machine, Pool, Stop, Term, View};

/// The state of the function: what it needs besides its argument, its table, and its meter.
struct Occurrences<'p> {
    variable: Term<'p>,
    /// Terms are numbered densely, so an array serves as the table.
    counts: Dense<u128>,
    meter: Meter,
}

/// This lets the combinator hold the function to its limits.
impl Metered for Occurrences<'_> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    fn footprint(&self) -> usize {
        Table::<Term<'_>, _>::footprint(&self.counts)
    }
}

impl<'p> Memoized<Term<'p>> for Occurrences<'p> {
    type Value = u128;

    fn table(&mut self) -> &mut impl Table<Term<'p>, u128> {
        &mut self.counts
    }

    /// The equations of the function. `count` stands for the function itself.
    fn body(&mut self, term: Term<'p>, count: impl Recur<Self, Term<'p>>) -> Result<u128, Stop> {
        Ok(match term.view() {
            View::Var(_) | View::Free(_) => (term == self.variable).into(),
            View::Abs(body) => count(self, body)?,
            View::App(function, argument) => count(self, function)? + count(self, argument)?,
        })
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    Pool::scope(|pool| {
        let tree = Machine::new(pool).nf(pool.parse(r"100 (\t. node t t) leaf")?)?;
        let meter = Meter::new(Limits::default().steps(1000));
        let mut occurrences = Occurrences { variable: pool.free("leaf"), counts: Dense::default(), meter };
        let leaves = fix(&mut occurrences, tree)?;
        assert_eq!(leaves, 1 << 100);
        println!("{leaves} leaves, counted in {} calls", occurrences.meter.stats().steps);
        Ok(())
    })
}
