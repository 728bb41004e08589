//! Compiles λ-terms to S, K and I by bracket abstraction, and checks that the result means the same.

use std::error::Error;

use lamnorm::rewrite::{Rewriter, Rules};
use lamnorm::{Folded, Pool, Reducer};

/// `lam` and `app` quote the term, so that β leaves it alone.
const RULES: &str = r"
    rule identity: lam (\x. x) => I
    rule constant: lam (\x. ?c) => app K ?c
    rule eta:      lam (\x. app ?f x) => ?f
    rule spread:   lam (\x. app ?f[x] ?a[x]) => app (app S (lam (\x. ?f[x]))) (lam (\x. ?a[x]))
";

fn main() -> Result<(), Box<dyn Error>> {
    Pool::scope(|pool| {
        let mut compiler = Rewriter::new(pool, Rules::parse(pool, RULES)?);
        let lam = pool.free("lam");
        let app = pool.free("app");
        for source in [r"\x y. y x", r"\f g x. f (g x)", "2"] {
            let term = pool.parse(source)?;
            let quoted = term.fold(|top| match top {
                Folded::Var(index) => pool.var(index),
                Folded::Free(name) => pool.free(name.as_str()),
                Folded::Abs(body) => pool.app(lam, pool.abs(body)),
                Folded::App(function, argument) => pool.apply(app, [function, argument]),
            });
            let mut reducer = Reducer::new(pool);
            let compiled = reducer.nf(pool.substitute(compiler.nf(quoted)?, "app", pool.parse(r"\f. f")?))?;
            println!("{source}  compiles to  {compiled}");

            let mut meaning = compiled;
            for (name, value) in [("S", r"\x y z. x z (y z)"), ("K", r"\x y. x"), ("I", r"\x. x")] {
                meaning = pool.substitute(meaning, name, pool.parse(value)?);
            }
            assert!(reducer.beta_eta_equal(meaning, term)?);
        }
        Ok(())
    })
}
