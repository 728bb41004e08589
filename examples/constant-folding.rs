//! Constant folding: arithmetic on integers is built in, identities are rules, and a new operation is a closure.

use std::error::Error;

use lamnorm::Pool;
use lamnorm::rewrite::{Pattern, Rewriter, Rule, Rules};

fn main() -> Result<(), Box<dyn Error>> {
    Pool::scope(|pool| {
        let mut rules = Rules::integers(pool);
        rules.push(Rule::parse(pool, "rule unit: int-mul +1 ?x => ?x")?);
        rules.push(Rule::parse(pool, "rule zero: int-add ?x +0 => ?x")?);
        rules.push(Rule::computed("power", Pattern::parse(pool, "power ?base ?exponent")?, move |found| {
            let exponent = u8::try_from(found.get("exponent")?.as_integer()?).ok()?;
            Some(pool.integer(found.get("base")?.as_integer()?.pow(exponent.into())))
        })?);

        // What cannot be folded stays: here a sum with a variable, and a division by zero.
        let program = pool.parse(
            r"let six = int-mul +2 +3
              in \x. int-add (int-mul (int-div six +6) (int-add x (int-mod six +3))) (int-div (power -2 +64) +0)",
        )?;
        let folded = Rewriter::new(pool, rules).nf(program)?;
        println!("{folded}");
        assert_eq!(folded.to_string(), "λa. int-add a (int-div +18446744073709551616 +0)");
        Ok(())
    })
}
