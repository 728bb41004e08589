//! `--critical-pairs`: the overlaps of the rules that are in force.

use std::io;

use crate::answer::{Failure, USUAL_STEP_LIMIT, linked_rewriter};
use crate::budget::Stop;
use crate::options::Options;
use crate::print::Format;
use crate::print::json::Object;
use crate::report::{Console, Outcome, Report, explain};
use crate::rewrite::CriticalPair;
use crate::scope::{Context, Linker};
use crate::syntax::Style;
use crate::term::Pool;

/// Writes a line for each overlap that is not known to join.
pub fn report(context: Context<'_>, options: &Options, console: &mut dyn Console) -> io::Result<Outcome> {
    let mut options = options.clone();
    // Rules often fail to terminate on terms with variables, so a normal form has a limit even if the user has set none.
    options.limits.steps.get_or_insert(USUAL_STEP_LIMIT);
    Pool::scope(|pool| {
        console.set_busy(true);
        let pairs =
            linked_rewriter(context, &mut Linker::new(pool, Style::WrittenOut), &options, &options.limits)
                .and_then(|rewriter| rewriter.with_limits(options.limits.clone()).critical_pairs());
        console.set_busy(false);
        let pairs = match pairs {
            Ok(pairs) => pairs,
            Err(stop) => {
                let failure = Failure::new(stop, options.form, &options.limits);
                return Report::whole(&options, console, |report| report.failure(&failure));
            }
        };
        let mut outcome = Outcome::Success;
        for pair in pairs.iter().filter(|pair| !pair.joins()) {
            writeln!(console, "{}", line(pair, &options))?;
            outcome = outcome.max(pair.difference.map_or_else(Outcome::of, |_| Outcome::AssertionFailed));
        }
        console.flush().map(|()| outcome)
    })
}

fn line(pair: &CriticalPair<'_>, options: &Options) -> String {
    let printer = options.printer(options.limits.clone()).cut_at(None);
    let explain = |stop| {
        if stop == Stop::Loop { "the rules loop".to_owned() } else { explain(stop, &options.limits, options) }
    };
    if options.format != Format::Json {
        return printer.critical_pair(pair, explain);
    }
    let normal_forms =
        pair.difference.ok().flatten().map(|terms| terms.map(|term| printer.pattern(term).ok()).to_vec());
    Object::default()
        .field("status", if pair.difference.is_ok() { "differs" } else { "undecided" })
        .field("rules", pair.rules.each_ref().map(|name| &**name).to_vec())
        .field("term", printer.pattern(pair.term).ok())
        .field("normal_forms", normal_forms)
        .field("guarded", pair.is_guarded)
        .field("ordered", pair.position.directions().is_empty())
        .field("reason", pair.difference.err().map(explain))
        .to_string()
}
