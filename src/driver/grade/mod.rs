//! `lamnorm grade`: students' copies of a template, each checked alone.
//!
//! The template is loaded into a scope. A submission is never loaded: only the definitions that it may supply are
//! declared in a copy of that scope, as if they were typed. So it has no way to change anything else.

mod submission;
mod template;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::parallel;
use crate::answer::with_usual_limits;
use crate::budget::Monitor;
use crate::options::Options;
use crate::report::{Console, Grade, GradeFormat, Mark, Outcome, Status, refuse};
use crate::source::Input;
use crate::system::threads::cores;
use submission::Submission;
use template::Template;

/// Far more than homework needs, and little enough for a runaway submission on each core of a laptop.
const USUAL_MEMORY_LIMIT: usize = 256 << 20;

/// The options of `lamnorm grade`. Start from `GradeOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GradeOptions {
    /// How grades are written.
    pub format: GradeFormat,
    /// The definitions that are the student's to write, beside those whose body is one undefined name.
    pub open: Vec<String>,
    /// How each question is checked. The limits hold for each, and with no `jobs` every core is used.
    pub checking: Options,
}

impl Default for GradeOptions {
    fn default() -> Self {
        let mut checking = Options::default();
        checking.limits = with_usual_limits(checking.limits);
        checking.limits.memory = USUAL_MEMORY_LIMIT;
        Self { format: GradeFormat::default(), open: Vec::new(), checking }
    }
}

/// Grades each of `submissions` against `template`, and writes the grades in their order. The outcome is
/// [`Outcome::AssertionFailed`] unless every submission passes every question.
///
/// # Errors
/// Only if the console's output fails.
pub fn run_grading(
    template: Input,
    submissions: &[PathBuf],
    options: &GradeOptions,
    console: &mut dyn Console,
) -> io::Result<Outcome> {
    let checking =
        Options { limits: with_usual_limits(options.checking.limits.clone()), ..options.checking.clone() };
    let template = match Template::read(template, &options.open, checking) {
        Ok(template) => template,
        Err(diagnostic) => {
            refuse(&diagnostic, console);
            return Ok(Outcome::BadInput);
        }
    };
    let questions: Vec<&str> = template.questions.iter().map(|question| &*question.name).collect();
    if let Some(header) = options.format.header(&questions) {
        writeln!(console, "{header}")?;
    }
    let jobs = options.checking.jobs.or_else(cores);
    let threads = jobs.map_or(1, usize::from).min(submissions.len()).max(1);
    console.set_progress(0, submissions.len());
    parallel::run((1..).zip(submissions), threads, &options.checking.limits, console, |console, claim| {
        let mut outcome = Outcome::Success;
        while let Some((number, path)) = claim(console) {
            let marks = marks(&template, path, console);
            let grade = Grade { file: &path.display().to_string(), questions: &questions, marks };
            if options.checking.limits.monitor.as_ref().is_some_and(Monitor::is_cancelled) {
                return Ok(Outcome::Interrupted);
            }
            writeln!(console, "{}", grade.describe(options.format)).and_then(|()| console.flush())?;
            console.set_progress(number, submissions.len());
            if grade.passed() < questions.len() {
                outcome = Outcome::AssertionFailed;
            }
        }
        Ok(outcome)
    })
}

fn marks(template: &Template, path: &Path, console: &mut dyn Console) -> Vec<Mark> {
    match Input::open(path).and_then(|input| Submission::read(input, template)) {
        Ok(submission) => {
            submission.warnings.iter().for_each(|warning| console.diagnostic(warning));
            template.questions.iter().map(|question| submission.mark(question)).collect()
        }
        Err(diagnostic) => vec![Mark::failed(Status::Wrong, &diagnostic); template.questions.len()],
    }
}
