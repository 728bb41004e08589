//! Constant folding, by rules whose right sides are computed in Rust. Integers are free names such as `12`.

use std::error::Error;

use lamnorm::Pool;
use lamnorm::rewrite::{Match, Pattern, Rewriter, Rule, Rules};

fn integer(found: &Match<'_>, name: &str) -> Option<i64> {
    found.get(name)?.as_free()?.as_str().parse().ok()
}

fn main() -> Result<(), Box<dyn Error>> {
    Pool::scope(|pool| {
        let mut rules = Rules::default();
        for (name, operation) in
            [("add", i64::checked_add as fn(_, _) -> _), ("mul", i64::checked_mul), ("div", i64::checked_div)]
        {
            let left = Pattern::parse(pool, &format!("{name} ?a ?b"))?;
            rules.push(Rule::computed(name, left, move |found| {
                Some(pool.free(&operation(integer(found, "a")?, integer(found, "b")?)?.to_string()))
            })?);
        }
        rules.push(
            Rule::parse(pool, "rule unit: mul ?a ?b => ?b")?.when(|found| integer(found, "a") == Some(1)),
        );

        // Read as written, a numeral stays a name.
        let program =
            pool.parse_as_written(r"let six = mul 2 3 in \x. add (mul (div six 6) x) (div (add six 1) 0)")?;
        let folded = Rewriter::new(pool, rules).nf(program)?;
        println!("{folded}");
        assert_eq!(folded.to_string(), "λa. add a (div 7 0)");
        Ok(())
    })
}
