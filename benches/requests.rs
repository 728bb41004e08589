//! What a long-lived [`Evaluator`] costs: two million different requests, with few definitions and rules loaded and with
//! many. `cargo bench --bench requests` prints a Markdown table.

use std::time::{Duration, Instant};

use lamnorm::{Evaluator, OwnedTerm};

const REQUESTS: usize = 2_000_000;
const ROWS: usize = 8;
/// The two evaluators take turns of this many requests, so that a slow period of the machine falls on both.
const TURN: usize = 1000;

/// An evaluator with `count` definitions and as many rules.
fn loaded(count: usize) -> Evaluator {
    let pair = |number| {
        format!("d{number} = \\x y. f{number} (int-add x y)\nrule r{number}: f{number} ?x => box ?x\n")
    };
    let mut evaluator = Evaluator::new();
    evaluator
        .load(&format!("import integers\n{}", (0..count).map(pair).collect::<String>()))
        .expect("the text is valid");
    evaluator
}

/// Answers the request with this number, which has a name and an integer that no other has.
fn answer(evaluator: &mut Evaluator, number: usize) {
    let request: OwnedTerm =
        format!("reply n{number} (d{} +{number} +1)", number % 10).parse().expect("it is a term");
    let reply = evaluator.normalize(&request).expect("it has a normal form");
    assert_eq!(reply.to_string(), format!("reply n{number} (box +{})", number + 1));
}

/// The most memory that the process has had so far, where the system says.
fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: u64 = status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse().ok()?;
    Some(format!("{} MB", kilobytes * 1024 / 1_000_000))
}

fn main() {
    println!("| Requests to each | 10 loaded | 10,000 loaded | Peak memory of both |\n|--:|--:|--:|--:|");
    let mut evaluators = [10, 10_000].map(loaded);
    for row in 0..ROWS {
        let numbers = row * REQUESTS / ROWS..(row + 1) * REQUESTS / ROWS;
        let mut times = [Duration::ZERO; 2];
        for first in numbers.clone().step_by(TURN) {
            for (evaluator, time) in evaluators.iter_mut().zip(&mut times) {
                let began = Instant::now();
                (first..first + TURN).for_each(|number| answer(evaluator, number));
                *time += began.elapsed();
            }
        }
        let [few, many] = times.map(|time| time.as_secs_f64() * 1e6 / numbers.len() as f64);
        println!("| {} | {few:.1} µs | {many:.1} µs | {} |", numbers.end, peak_memory().unwrap_or_default());
    }
}
