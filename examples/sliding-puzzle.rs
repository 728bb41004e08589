//! Counts the positions that a sliding puzzle of two rows can reach, and draws one of them at random.
//!
//! A position is a truth value for each tile and square, and a set of positions is one diagram. Each round applies
//! every move to every known position at once.

use std::hash::{BuildHasher, RandomState};

use lamnorm::bdd::{Bdd, Error, Manager};

const COLUMNS: usize = 3;
const SQUARES: usize = 2 * COLUMNS;
/// Enough to number the tiles. The gap is tile 0.
const BITS: usize = 3;

/// The variables for the tile on `square`. With the `mark` of a prime, they are for the position after a move.
fn names(square: usize, mark: &str) -> [String; BITS] {
    std::array::from_fn(|bit| format!("s{square}_{bit}{mark}"))
}

fn all(manager: &Manager, parts: impl IntoIterator<Item = Result<Bdd, Error>>) -> Result<Bdd, Error> {
    parts.into_iter().try_fold(manager.constant(true), |whole, part| whole.and(&part?))
}

fn holds(manager: &Manager, square: usize, tile: usize) -> Result<Bdd, Error> {
    let bits = names(square, "").into_iter().enumerate();
    all(manager, bits.map(|(bit, name)| manager.variable(&name).iff(&manager.constant(tile >> bit & 1 == 1))))
}

/// The gap is on one square, and changes places with the tile on another.
fn slide(manager: &Manager, gap: usize, tile: usize) -> Result<Bdd, Error> {
    let source = |square| {
        if square == gap {
            tile
        } else if square == tile {
            gap
        } else {
            square
        }
    };
    let copies =
        (0..SQUARES).flat_map(|square| names(square, "'").into_iter().zip(names(source(square), "")));
    all(manager, copies.map(|(after, before)| manager.variable(&after).iff(&manager.variable(&before))))?
        .and(&holds(manager, gap, 0)?)
}

fn main() -> Result<(), Error> {
    let manager = Manager::new();
    let [before, after] =
        ["", "'"].map(|mark| Vec::from_iter((0..SQUARES).flat_map(|square| names(square, mark))));
    // Each variable lies next to its own value after the move, which keeps the diagram of the moves small.
    manager.reorder(before.iter().zip(&after).flat_map(|(before, after)| [before, after]))?;

    let mut moves = manager.constant(false);
    for (gap, tile) in (0..SQUARES).flat_map(|gap| (0..SQUARES).map(move |tile| (gap, tile))) {
        if (gap / COLUMNS).abs_diff(tile / COLUMNS) + (gap % COLUMNS).abs_diff(tile % COLUMNS) == 1 {
            moves = moves.or(&slide(&manager, gap, tile)?)?;
        }
    }

    let mut reached = all(&manager, (0..SQUARES).map(|square| holds(&manager, square, square)))?;
    for distance in 0.. {
        let unprimed = after.iter().zip(before.iter().map(|name| manager.variable(name)));
        let more = reached.or(&reached.and_exists(&moves, &before)?.compose_all(unprimed)?)?;
        if more == reached {
            // `model_count` would count each position once for each value of the primed variables.
            println!(
                "{} positions can be reached, in at most {distance} moves.",
                reached.model_count_over(&before)?
            );
            break;
        }
        reached = more;
    }
    // Those are the even half of all arrangements.
    assert_eq!(reached.model_count_over(&before)?, ((1..=SQUARES).product::<usize>() / 2).into());

    let hasher = RandomState::new();
    let mut draws = 0_u64..;
    for position in reached.samples(&before, || hasher.hash_one(draws.next()))?.take(1) {
        let tiles = position
            .chunks(BITS)
            .map(|bits| bits.iter().rfold(0, |tile, &(_, bit)| 2 * tile + u8::from(bit)));
        println!("One of them is {:?}.", Vec::from_iter(Vec::from_iter(tiles).chunks(COLUMNS)));
    }
    Ok(())
}
