//! The pool, the parser and the combinator, each by itself: `cargo bench --bench micro`.

use std::hint::black_box;

use divan::Bencher;
use divan::counter::{BytesCount, ItemsCount};
use lamnorm::memo::{Dense, DenseKey, Exact, Lossy, Memoized, Meter, Metered, Recur, Table, fix};
use lamnorm::{Pool, Stop};

fn main() {
    divan::main();
}

const NODES: u32 = 100_000;

#[divan::bench(counter = ItemsCount::new(NODES))]
fn pool_fresh_chain() -> usize {
    Pool::scope(|pool| black_box(pool.numeral(NODES)).id().get())
}

#[divan::bench]
fn pool_known_chain(bencher: Bencher<'_, '_>) {
    Pool::scope(|pool| {
        pool.numeral(NODES);
        bencher.counter(ItemsCount::new(NODES)).bench_local(|| pool.numeral(black_box(NODES)).id());
    });
}

/// Every pair of a few terms, so that nearly all go through the hash table.
#[divan::bench(counter = ItemsCount::new(300 * 300_u32))]
fn pool_hashed_pairs() -> usize {
    Pool::scope(|pool| {
        let terms: Vec<_> = (0..300).map(|number| pool.numeral(number)).collect();
        terms.iter().flat_map(|&one| terms.iter().map(move |&other| pool.app(one, other).id().get())).sum()
    })
}

#[divan::bench]
fn parser(bencher: Bencher<'_, '_>) {
    let text = format!("f {}", format!("({}\n)", include_str!("workloads/quicksort-60.lam")).repeat(50));
    bencher.counter(BytesCount::of_str(&text)).bench(|| Pool::scope(|pool| pool.parse(&text).is_ok()));
}

/// The lattice paths to a point, modulo 2⁶⁴: one hit and one miss for each point.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Paths(usize, usize);

const SIDE: usize = 200;

impl DenseKey for Paths {
    fn slot(&self) -> usize {
        self.0 * (SIDE + 1) + self.1
    }
}

struct Counter<Storage>(Storage, Meter);

impl<Storage: Table<Paths, u64>> Metered for Counter<Storage> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.1
    }

    fn footprint(&self) -> usize {
        self.0.footprint()
    }
}

impl<Storage: Table<Paths, u64>> Memoized<Paths> for Counter<Storage> {
    type Value = u64;
    const MAY_LOOP: bool = false;

    fn table(&mut self) -> &mut impl Table<Paths, u64> {
        &mut self.0
    }

    fn shortcut(&mut self, Paths(x, y): Paths) -> Option<u64> {
        (x == 0 || y == 0).then_some(1)
    }

    fn body(&mut self, Paths(x, y): Paths, paths: impl Recur<Self, Paths>) -> Result<u64, Stop> {
        Ok(paths(self, Paths(x - 1, y))?.wrapping_add(paths(self, Paths(x, y - 1))?))
    }
}

fn paths(table: impl Table<Paths, u64>) -> Result<u64, Stop> {
    fix(&mut Counter(table, Meter::default()), black_box(Paths(SIDE, SIDE)))
}

#[divan::bench(counter = ItemsCount::new(SIDE * SIDE))]
fn combinator_exact() -> Result<u64, Stop> {
    paths(Exact::default())
}

#[divan::bench(counter = ItemsCount::new(SIDE * SIDE))]
fn combinator_dense() -> Result<u64, Stop> {
    paths(Dense::default())
}

#[divan::bench(counter = ItemsCount::new(SIDE * SIDE))]
fn combinator_lossy() -> Result<u64, Stop> {
    paths(Lossy::new(1 << 14))
}

/// The same recursion with its lookup written by hand, and with no budget and no guard on the stack.
#[divan::bench(counter = ItemsCount::new(SIDE * SIDE))]
fn combinator_none_by_hand() -> u64 {
    fn paths(known: &mut rustc_hash::FxHashMap<Paths, u64>, point @ Paths(x, y): Paths) -> u64 {
        if x == 0 || y == 0 {
            return 1;
        }
        known.get(&point).copied().unwrap_or_else(|| {
            let count = paths(known, Paths(x - 1, y)).wrapping_add(paths(known, Paths(x, y - 1)));
            known.insert(point, count);
            count
        })
    }
    paths(&mut <_>::default(), black_box(Paths(SIDE, SIDE)))
}
