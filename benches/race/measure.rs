//! Timing whole processes side by side.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

const ROUNDS: usize = 5;
const PATIENCE: Duration = Duration::from_secs(5);
/// A race with a runner that takes this long has only one round.
const LONG_RUN: Duration = Duration::from_secs(20);

#[derive(Clone)]
pub struct Runner {
    command: Vec<OsString>,
    variables: Vec<(&'static str, OsString)>,
    input: Option<PathBuf>,
    patience: Duration,
    /// The part of its output to compare.
    answer: fn(&str) -> String,
}

#[derive(Clone, Copy)]
struct Cost {
    time: Duration,
    bytes: u64,
}

impl Runner {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self {
            command: vec![program.as_ref().to_owned()],
            variables: Vec::new(),
            input: None,
            patience: PATIENCE,
            answer: |output| output.trim().to_owned(),
        }
    }

    pub fn with(mut self, arguments: &[impl AsRef<OsStr>]) -> Self {
        self.command.extend(arguments.iter().map(|argument| argument.as_ref().to_owned()));
        self
    }

    pub fn with_variable(mut self, name: &'static str, value: impl AsRef<OsStr>) -> Self {
        self.variables.push((name, value.as_ref().to_owned()));
        self
    }

    pub fn reading(self, input: Option<PathBuf>) -> Self {
        Self { input, ..self }
    }

    /// What it prints.
    pub fn answer(&self) -> Option<String> {
        self.run().map(|(_, answer)| answer)
    }

    pub fn with_patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    pub fn answering(self, answer: fn(&str) -> String) -> Self {
        Self { answer, ..self }
    }

    /// `None` if it fails or takes too long.
    fn run(&self) -> Option<(Cost, String)> {
        let began = Instant::now();
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).envs(self.variables.clone());
        command.stdin(
            self.input.as_ref().map_or(Ok(Stdio::null()), |file| File::open(file).map(Stdio::from)).ok()?,
        );
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
        let mut output = child.stdout.take()?;
        let (sender, receiver) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            // One character for each byte, since a program may write any.
            let mut bytes = Vec::new();
            sender.send(
                output.read_to_end(&mut bytes).map(|_| bytes.into_iter().map(char::from).collect::<String>()),
            )
        });
        let text = receiver.recv_timeout(self.patience).inspect_err(|_| _ = child.kill());
        let usage = child.wait4().ok()?;
        let cost = Cost { time: began.elapsed(), bytes: usage.rusage.maxrss };
        Some((cost, (self.answer)(&text.ok()?.ok()?))).filter(|_| usage.status.success())
    }
}

pub fn heading(columns: &[&str]) {
    println!("\n| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}

/// Prints a row of runners that must give one answer.
pub fn race(name: &str, runners: &[Option<Runner>]) {
    let answers = compare(name, runners);
    assert!(answers.iter().all(|answer| *answer == answers[0]), "{name}: the answers differ: {answers:?}");
}

/// Prints a row: each runner's best time, its ratio to the first, and its peak memory. Returns the answers.
/// The runners take turns, so that a slow period of the machine falls on all of them.
pub fn compare(name: &str, runners: &[Option<Runner>]) -> Vec<String> {
    let (row, _, answers) = measure(name, runners);
    println!("{row}");
    answers
}

/// As [`race`], with one more column: the first runner's time divided by the best of the others.
pub fn race_the_better(name: &str, runners: &[Option<Runner>]) {
    let (row, costs, answers) = measure(name, runners);
    assert!(answers.iter().all(|answer| *answer == answers[0]), "{name}: the answers differ: {answers:?}");
    let better = costs[1..].iter().flatten().map(|cost| cost.time).min();
    let ratio = costs[0].zip(better).map(|(first, better)| first.time.div_duration_f64(better));
    println!("{row} {} |", ratio.map_or("–".to_owned(), |ratio| format!("{ratio:.2}")));
}

/// The row, each runner's best cost, and all the answers.
fn measure(name: &str, runners: &[Option<Runner>]) -> (String, Vec<Option<Cost>>, Vec<String>) {
    let mut best = vec![None::<Cost>; runners.len()];
    let mut answers = Vec::new();
    for round in 0..ROUNDS {
        for (runner, best) in runners.iter().zip(&mut best).filter(|(_, best)| round == 0 || best.is_some()) {
            if let Some((cost, answer)) = runner.as_ref().and_then(Runner::run) {
                *best = best.filter(|best| best.time < cost.time).or(Some(cost));
                answers.push(answer);
            }
        }
        if best.iter().flatten().any(|cost| cost.time > LONG_RUN) {
            break;
        }
    }
    let first = best[0].unwrap_or_else(|| panic!("{name}: the first runner gave no answer"));
    let cells = runners.iter().zip(&best).enumerate().map(|(column, runner)| match runner {
        (None, _) => "not installed".to_owned(),
        (_, None) => "–".to_owned(),
        (_, Some(Cost { time, bytes })) => {
            let ratio = if column == 0 {
                String::new()
            } else {
                format!(" (×{:.1})", time.div_duration_f64(first.time))
            };
            format!("{:.0} ms{ratio}, {} MB", time.as_secs_f64() * 1e3, bytes / 1_000_000)
        }
    });
    let row = format!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "));
    (row, best, answers)
}
