//! Answers, derivations and diagrams as text, JSON and LaTeX, and the console that the text goes to.

mod answer;
mod assertion;
mod boolean;
mod console;
mod document;
mod grades;
mod graph;
mod mistakes;
mod outcome;
mod rows;
mod step_documents;
mod steps;

use std::fmt;
use std::time::Duration;

use crate::budget::{Stats, Stop};
use crate::options::{Options, show_size};
pub use answer::{Answer, Report};
pub use assertion::{Side, failed_assertion};
pub use boolean::{
    BddFormat, describe_diagram, describe_no_diagram, describe_summary, describe_verdict, write_models,
};
pub use console::{Capture, Console, Transcript};
pub use document::as_one_document;
pub use grades::{Grade, GradeFormat, Mark, Status};
pub use mistakes::{Advice, Mistakes};
pub use outcome::{Outcome, refuse};
pub use steps::StepWriter;

/// The limit that was met, and how to raise it.
pub fn explain(stop: Stop, options: &Options) -> String {
    let limits = &options.limits;
    let (limit, setting) = match (stop, limits.steps, limits.time) {
        (Stop::Steps, Some(steps), _) => (format!("limit of {steps} steps"), "max-steps"),
        (Stop::Time, _, Some(time)) => (format!("time limit of {} s", time.as_secs_f64()), "timeout"),
        (Stop::Memory, ..) => (format!("memory limit of {}", show_size(limits.memory)), "max-memory"),
        _ => return stop.to_string(),
    };
    format!("reached the {limit} (raise it with {})", options.advise(setting))
}

/// What a statement spent. It is displayed as the line of `--stats`.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub stats: Stats,
    pub nodes: usize,
    pub time: Duration,
}

impl fmt::Display for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { stats: Stats { steps, hits, memory }, nodes, time } = *self;
        let memory = show_size(memory);
        write!(
            formatter,
            "steps: {steps}, nodes: {nodes}, memo hits: {hits}, time: {time:.1?}, memory: {memory}"
        )
    }
}
