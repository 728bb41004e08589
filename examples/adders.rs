//! Proves that a ripple-carry adder and a Kogge–Stone adder agree on all 2¹²⁸ pairs of 64-bit numbers.

use lamnorm::bdd::{Bdd, Error, Manager};

/// Whether a run of bit positions makes a carry, and whether it passes one on.
#[derive(Clone)]
struct Run {
    generates: Bdd,
    propagates: Bdd,
}

/// The carry out of each position, computed one after another.
fn ripple(bits: &[(Bdd, Bdd)]) -> Result<Vec<Bdd>, Error> {
    let mut carries = vec![bits[0].0.and(&bits[0].1)?];
    for (a, b) in &bits[1..] {
        carries.push(carries[carries.len() - 1].ite(&a.or(b)?, &a.and(b)?)?);
    }
    Ok(carries)
}

/// The same carries, by runs that double in length.
fn kogge_stone(bits: &[(Bdd, Bdd)]) -> Result<Vec<Bdd>, Error> {
    let single = |(a, b): &(Bdd, Bdd)| Ok(Run { generates: a.and(b)?, propagates: a.xor(b)? });
    let mut runs = bits.iter().map(single).collect::<Result<Vec<_>, Error>>()?;
    for length in (0..bits.len().ilog2()).map(|round| 1 << round) {
        for position in (length..bits.len()).rev() {
            let upper = &runs[position];
            let lower = &runs[position - length];
            runs[position] = Run {
                generates: upper.generates.or(&upper.propagates.and(&lower.generates)?)?,
                propagates: upper.propagates.and(&lower.propagates)?,
            };
        }
    }
    Ok(runs.into_iter().map(|run| run.generates).collect())
}

fn main() -> Result<(), Error> {
    let manager = Manager::new();
    // Interleaving the two numbers' bits keeps every diagram linear.
    let position = |bit| (manager.variable(&format!("a{bit}")), manager.variable(&format!("b{bit}")));
    let bits: Vec<_> = (0..64).map(position).collect();

    // A sum bit is `a ^ b ^ carry` in both, so the adders agree if their carries do.
    let carries = ripple(&bits)?;
    assert!(carries == kogge_stone(&bits)?);
    println!("The adders are equivalent.");
    println!(
        "{} pairs overflow, by a diagram of {} nodes.",
        carries[63].model_count()?,
        carries[63].node_count()
    );
    Ok(())
}
