//! The combinator, on functions that have nothing to do with terms.

use std::cell::Cell;
use std::hint::black_box;
use std::time::Duration;

use lamnorm::memo::{Dense, DenseKey, Exact, Lossy, Table, memoize};
use lamnorm::{Folded, Limits, Monitor, Pool, Stop};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Number(usize);

impl DenseKey for Number {
    fn slot(&self) -> usize {
        self.0
    }
}

/// The result, and how often the body ran.
fn fibonacci(table: &mut impl Table<Number, usize>, limits: Limits, n: usize) -> (Result<usize, Stop>, u32) {
    let runs = Cell::new(0);
    let result = memoize(table, limits, Number(n), |fibonacci, Number(n)| {
        runs.set(runs.get() + 1);
        Ok(if n < 2 { n } else { fibonacci(Number(n - 1))? + fibonacci(Number(n - 2))? })
    });
    (result, runs.get())
}

#[test]
fn every_table_gives_the_same_result() {
    let limits = Limits::default;
    assert_eq!(fibonacci(&mut Exact::default(), limits(), 20), (Ok(6765), 21));
    assert_eq!(fibonacci(&mut Dense::default(), limits(), 20), (Ok(6765), 21));
    assert_eq!(fibonacci(&mut None::<Dense<usize>>, limits(), 20), (Ok(6765), 21891));
    let (result, runs) = fibonacci(&mut Lossy::new(2), limits(), 20);
    assert!(result == Ok(6765) && runs < 21891);
}

#[test]
fn a_table_outlives_a_call_and_a_stop() {
    let mut table = Exact::default();
    assert_eq!(fibonacci(&mut table, Limits::default().steps(10), 20), (Err(Stop::Steps), 10));
    assert_eq!(table.entries(), 0);
    assert_eq!(fibonacci(&mut table, Limits::default(), 20), (Ok(6765), 21));
    assert_eq!(fibonacci(&mut table, Limits::default(), 21), (Ok(10946), 1));
}

#[test]
fn a_call_that_needs_itself_is_a_loop() {
    let result = memoize(&mut Exact::<u8, ()>::default(), Limits::default(), 0, |next, n| next((n + 1) % 7));
    assert_eq!(result, Err(Stop::Loop));
}

#[test]
fn deep_recursion_grows_the_stack() {
    let sum = memoize(&mut Exact::default(), Limits::default(), 300_000_u64, |sum, n| {
        Ok(if n == 0 { 0 } else { n + sum(n - 1)? })
    });
    assert_eq!(sum, Ok(45_000_150_000));
}

#[test]
fn each_limit_stops_an_endless_recursion() {
    let endless = |limits| memoize(&mut Exact::<u64, ()>::default(), limits, 0, |next, n| next(n + 1));
    let monitor = Monitor::default();
    monitor.cancel();
    assert_eq!(endless(Limits::default().steps(5)), Err(Stop::Steps));
    assert_eq!(endless(Limits::default().memory(1 << 20)), Err(Stop::Memory));
    assert_eq!(endless(Limits::default().time(Duration::ZERO)), Err(Stop::Time));
    assert_eq!(endless(Limits::default().monitor(monitor)), Err(Stop::Cancelled));
}

#[test]
fn a_deep_recursion_is_stopped_on_its_way_back() {
    let monitor = Monitor::default();
    let result =
        memoize(&mut Exact::default(), Limits::default().monitor(monitor.clone()), 300_000_u32, |down, n| {
            if n == 0 {
                monitor.cancel();
                return Ok(());
            }
            down(n - 1)
        });
    assert_eq!(result, Err(Stop::Cancelled));
}

#[test]
fn a_body_with_a_large_frame_does_not_overflow_the_stack() {
    // A body may hold two copies of this, which is the margin that `fix` documents.
    const FRAME: usize = 120 << 10;
    let deep = || {
        let sum = memoize(&mut Exact::default(), Limits::default(), 200_usize, |sum, n| {
            let frame = black_box([1_u8; FRAME]);
            Ok(if n == 0 { 0 } else { sum(n - 1)? + usize::from(black_box(&frame)[n]) })
        });
        let depth = Pool::scope(|pool| {
            pool.numeral(200).fold(|top| match top {
                Folded::App(_, depth) | Folded::Abs(depth) => {
                    depth + usize::from(black_box([1_u8; FRAME])[depth])
                }
                Folded::Var(_) | Folded::Free(_) => 0,
            })
        });
        (sum, depth)
    };
    let results = std::thread::Builder::new().stack_size(2 << 20).spawn(deep).unwrap().join().unwrap();
    assert_eq!(results, (Ok(200), 202));
}
