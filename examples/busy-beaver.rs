//! The busy beaver of the λ-calculus: of the closed terms of each size, how many have a normal form, and how large
//! the largest is. Sizes are in bits of binary lambda calculus. These are OEIS A333958 and A333479.
//!
//! `busy-beaver [SMALLEST [LARGEST [SHARD SHARDS]]]` takes, of each size, the terms whose number modulo SHARDS is
//! SHARD. The shards' counts add up, and their largest is the largest.

use lamnorm::{Folded, Form, Index, Limits, Normalizer, Pool, Term};

/// A term in prefix order. A variable is its index.
#[derive(Clone, Copy)]
enum Symbol {
    Lambda,
    Apply,
    Variable(u32),
}

/// Calls `visit` with each way to finish `prefix` in exactly `bits`. `holes` has the number of binders around each
/// subterm that is still to come, the next one last.
fn complete(prefix: &mut Vec<Symbol>, holes: &mut Vec<u32>, bits: u32, visit: &mut dyn FnMut(&[Symbol])) {
    let Some(binders) = holes.pop() else {
        return if bits == 0 {
            visit(prefix)
        };
    };
    let variables = (0..binders).map(|index| (Symbol::Variable(index), index + 2, &[][..]));
    let body = [binders + 1];
    let parts = [binders; 2];
    for (symbol, cost, inner) in variables.chain([(Symbol::Lambda, 2, &body[..]), (Symbol::Apply, 2, &parts)])
    {
        if cost + 2 * (holes.len() + inner.len()) as u32 <= bits {
            prefix.push(symbol);
            holes.extend(inner);
            complete(prefix, holes, bits - cost, visit);
            holes.truncate(holes.len() - inner.len());
            prefix.pop();
        }
    }
    holes.push(binders);
}

fn build<'p>(pool: Pool<'p>, symbols: &mut std::slice::Iter<'_, Symbol>) -> Term<'p> {
    match symbols.next().expect("the term is complete") {
        Symbol::Lambda => pool.abs(build(pool, symbols)),
        Symbol::Apply => pool.app(build(pool, symbols), build(pool, symbols)),
        Symbol::Variable(index) => pool.var(Index::new(*index).expect("the term is small")),
    }
}

fn size_in_bits(term: Term<'_>) -> u128 {
    term.fold(|top: Folded<'_, u128>| match top {
        Folded::Var(index) => u128::from(index.get()) + 2,
        Folded::Abs(body) => body.saturating_add(2),
        Folded::App(function, argument) => function.saturating_add(argument).saturating_add(2),
        Folded::Free(_) => unreachable!("the term is closed"),
    })
}

#[derive(Debug, Default)]
struct Census {
    normalizing: u64,
    largest: u128,
    diverging: u64,
    undecided: Vec<String>,
}

fn census(bits: u32, shard: u64, shards: u64) -> Census {
    let mut census = Census::default();
    let mut number = 0;
    complete(&mut Vec::new(), &mut vec![0], bits, &mut |symbols| {
        number += 1;
        if number % shards == shard {
            Pool::scope(|pool| {
                let term = build(pool, &mut symbols.iter());
                let limits = Limits::default().steps(30_000_000).memory(1 << 30);
                match Normalizer::new(pool).with_limits(limits).reduce(Form::Nf, term) {
                    Ok(normal) => {
                        census.normalizing += 1;
                        census.largest = census.largest.max(size_in_bits(normal));
                    }
                    Err(stop) if stop.is_proof() => census.diverging += 1,
                    Err(_) => census.undecided.push(term.to_string()),
                }
            });
        }
    });
    census
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let numbers = std::env::args().skip(1).map(|number| number.parse()).collect::<Result<Vec<u32>, _>>()?;
    let (sizes, shard, shards) = match numbers[..] {
        [] => (4..=24, 0, 1),
        [only] => (only..=only, 0, 1),
        [smallest, largest] => (smallest..=largest, 0, 1),
        [smallest, largest, shard, shards] if shard < shards => (smallest..=largest, shard, shards),
        _ => {
            return Err(
                "usage: busy-beaver [SMALLEST [LARGEST [SHARD SHARDS]]], with SHARD less than SHARDS".into(),
            );
        }
    };
    println!("bits\tnormalizing\tlargest\tdiverging\tundecided");
    for bits in sizes {
        let Census { normalizing, largest, diverging, undecided } = census(bits, shard.into(), shards.into());
        println!("{bits}\t{normalizing}\t{largest}\t{diverging}\t{}", undecided.len());
        undecided.iter().for_each(|term| eprintln!("undecided at {bits} bits: {term}"));
    }
    Ok(())
}

/// The counts and the sizes are from `BB/BB.txt` in John Tromp's repository tromp/AIT.
#[test]
fn the_first_values_are_the_published_ones() {
    let expected = [
        (20, 882, 20),
        (21, 1361, 22),
        (22, 2729, 24),
        (23, 4405, 26),
        (24, 8549, 30),
        (25, 14311, 42),
        (26, 27400, 52),
    ];
    for (bits, normalizing, largest) in expected {
        let [even, odd] = [0, 1].map(|shard| census(bits, shard, 2));
        assert_eq!(
            (even.normalizing + odd.normalizing, even.largest.max(odd.largest)),
            (normalizing, largest)
        );
        assert!(even.undecided.is_empty() && odd.undecided.is_empty(), "{even:?} {odd:?}");
    }
}
