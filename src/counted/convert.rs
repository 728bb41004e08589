//! A pool's terms to counted ones, and back.
//!
//! A pool has no counts. There a run is either written out, or is the ordinary term `N f x`, where `N` is a
//! [folded numeral](Pool::folded_numeral). A *folded normal form* is normal but for such runs.

use std::cell::RefCell;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::Counted;
use super::store::{Node, Times, Top};
use crate::budget::Stop;
use crate::memo::{BorrowedMeter, Exact, Metered, Recursion, tick};
use crate::term::{Index, LEAST_FOLDED, Pool, Term, View};

/// How a term of a pool is to hold the runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    WrittenOut,
    /// As `N f x`, with a folded numeral, if the count is large enough for one.
    Folded,
    /// From this count up, with its digits as a free name, for a stepper. A numeral is only its digits.
    Names(u32),
    /// The same with [literals](Pool::digits), for a printer.
    Digits(u32),
}

/// Runs that are written out can share their tails, as those of `[0, 1, 2, …]` do. Both ways remember about one node in
/// this many along a run, so that no tail is gone through again, and a single long run costs little memory.
const STRIDE: usize = 256;

impl Counted<'_> {
    /// The counted term that equals `term`, whose runs may be written out or folded.
    pub fn import(&mut self, term: Term<'_>) -> Result<Node, Stop> {
        Recursion::new(self, &mut Exact::default(), &mut |_| None, &|import, term: Term<'_>| {
            if let Some(count) = term.as_folded_numeral() {
                let store = &mut import.state.store;
                let [x, f] = [0, 1].map(|index| store.make(Top::Var(index)));
                let run = store.counted_run(f, count.into(), x)?;
                let inner = store.make(Top::Abs(run));
                return Ok(store.make(Top::Abs(inner)));
            }
            let top = match term.view() {
                View::Var(Index(index)) => Top::Var(index),
                View::Free(name) => {
                    Top::Free(import.state.store.names.insert_full(name.as_owned().clone()).0 as u32)
                }
                View::Abs(body) => Top::Abs(import.call(body)?),
                View::App(function, argument) => {
                    let (function, count, argument) = outermost_run(function, argument);
                    let function = import.call(function)?;
                    let argument = import.call(argument)?;
                    return import.state.store.counted_run(function, count.into(), argument);
                }
            };
            Ok(import.state.store.make(top))
        })
        .call(term)
    }

    /// `root` as a term of `pool`. A run that cannot fit in memory is refused before any of it is written.
    pub fn export<'p>(&mut self, root: Node, pool: Pool<'p>, spelling: Spelling) -> Result<Term<'p>, Stop> {
        let held = self.footprint();
        let store = &self.store;
        let runs = RefCell::new(WrittenRuns::default());
        let spelled = |times: Times| {
            let is_at_least = |least| times.small().is_none_or(|times| times >= least);
            match spelling {
                Spelling::Folded if is_at_least(LEAST_FOLDED) => {
                    Some(pool.folded_numeral(&store.count(times).constant))
                }
                Spelling::Names(least) if is_at_least(least) => {
                    Some(pool.free(&store.count(times).constant.to_string()))
                }
                Spelling::Digits(least) if is_at_least(least) => {
                    Some(pool.digits(&store.count(times).constant.to_string()))
                }
                _ => None,
            }
        };
        let state = &mut BorrowedMeter::new(&mut self.meter, || held + pool.footprint());
        Recursion::new(state, &mut Exact::default(), &mut |_| None, &|export, node| {
            Ok(match store.top(node) {
                Top::Var(index) => pool.var(Index(index)),
                Top::Free(name) => pool.named(&store.names[name as usize]),
                Top::Abs(body) => match store.body(body).map(|body| store.top(body)) {
                    Some(Top::Run { function, times, argument })
                        if (store.top(function), store.top(argument)) == (Top::Var(1), Top::Var(0))
                            && let Some(numeral) = spelled(times) =>
                    {
                        numeral
                    }
                    _ => pool.abs(export.call(body)?),
                },
                Top::Run { function, times, argument } => {
                    let parts = [export.call(function)?, export.call(argument)?];
                    match spelled(times) {
                        Some(numeral) => pool.apply(numeral, parts),
                        None if times == Times::ONCE => pool.app(parts[0], parts[1]),
                        None => runs.borrow_mut().write(pool, parts, times, export)?,
                    }
                }
            })
        })
        .call(root)
    }

    /// The nodes in the written-out tree.
    pub fn size(&mut self, root: Node) -> Result<BigUint, Stop> {
        let bytes = std::cell::Cell::new(0);
        Recursion::new(self, &mut Exact::default(), &mut |_| None, &|size, node| {
            let total: BigUint = match size.state.store.top(node) {
                Top::Var(_) | Top::Free(_) => 1_u8.into(),
                Top::Abs(body) => size.call(body)? + 1_u8,
                Top::Run { function, times, argument } => {
                    size.state.store.count(times).constant * (size.call(function)? + 1_u8)
                        + size.call(argument)?
                }
            };
            bytes.update(|bytes| bytes + total.bits() as usize / 8);
            tick(size, || bytes.get()).map(|()| total)
        })
        .call(root)
    }
}

/// The function, the count and the argument of a run that is the application of `function` to `argument`.
fn outermost_run<'p>(function: Term<'p>, mut argument: Term<'p>) -> (Term<'p>, BigUint, Term<'p>) {
    if let View::App(numeral, repeated) = function.view()
        && let Some(count) = numeral.as_folded_numeral()
    {
        return (repeated, count, argument);
    }
    let mut count = 1_u32;
    while let View::App(same, inner) = argument.view()
        && same == function
        && !argument.id().get().is_multiple_of(STRIDE)
    {
        (count, argument) = (count + 1, inner);
    }
    (function, count.into(), argument)
}

/// For each function and argument, the runs written so far whose counts are multiples of [`STRIDE`].
#[derive(Default)]
struct WrittenRuns<'p>(FxHashMap<[Term<'p>; 2], Vec<Term<'p>>>);

impl<'p> WrittenRuns<'p> {
    fn write(
        &mut self,
        pool: Pool<'p>,
        parts: [Term<'p>; 2],
        times: Times,
        state: &mut impl Metered,
    ) -> Result<Term<'p>, Stop> {
        let count = times.small().ok_or(Stop::Memory)? as usize;
        let [function, argument] = parts;
        let extend = |run, more| (0..more).fold(run, |run, _| pool.app(function, run));
        if count < STRIDE {
            return Ok(extend(argument, count));
        }
        let known = self.0.entry(parts).or_insert_with(|| vec![argument]);
        let footprint = state.footprint() + count.saturating_sub(known.len() * STRIDE) * Pool::NODE_BYTES;
        state.meter().check(footprint)?;
        while known.len() <= count / STRIDE {
            let footprint = state.footprint();
            state.meter().check(footprint)?;
            known.push(extend(known[known.len() - 1], STRIDE));
        }
        Ok(extend(known[count / STRIDE], count % STRIDE))
    }
}
