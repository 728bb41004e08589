//! Symbolic differentiation by rules that are written as text, with a trace of which one fired where.

use lamnorm::rewrite::Rules;
use lamnorm::{Diagnostic, Pool, Reason, Runner};

const RULES: &str = r"
    rule var:   d (\x. x) => \x. one
    rule const: d (\x. ?c) => \x. zero
    rule plus:  d (\x. plus ?f[x] ?g[x]) => \x. plus (d (\y. ?f[y]) x) (d (\y. ?g[y]) x)
    rule sin:   d (\x. sin ?f[x]) => \x. times (cos ?f[x]) (d (\y. ?f[y]) x)
    rule unit:  times ?a one => ?a
    rule zero:  plus ?a zero => ?a
";

fn main() -> Result<(), Diagnostic> {
    Pool::scope(|pool| {
        let runner = Runner::new(pool, Rules::parse(pool, RULES)?).with_trace(true);
        let run = runner.run(pool.parse(r"d (\t. sin (plus t phase))")?);
        for step in run.trace.iter().filter(|step| step.redex.reason != Reason::Beta) {
            println!("{} at {}", step.redex.reason, step.redex.position);
        }
        println!("{}", run.term);
        assert_eq!(run.term, pool.parse(r"\t. cos (plus t phase)")?);
        Ok(())
    })
}
