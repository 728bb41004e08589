//! Which definitions a result is equal to, for the comment beside it.

use crate::budget::Limits;
use crate::module::file::Module;
use crate::module::link::Linker;
use crate::reduce::Reducer;
use crate::syntax::Style;
use crate::term::{Pool, Term, TermMap};

/// The comment is a courtesy, so only definitions that are cheap to normalize are tried.
const MOST_DEFINITIONS: usize = 1_000;
const MOST_STEPS: u64 = 60;
pub const LARGEST_TERM: u32 = 2_000;

/// The names of the definitions visible in `module`, by their normal forms.
pub fn names_by_term<'p, 'm>(pool: Pool<'p>, module: &'m Module, eta: bool) -> TermMap<'p, Vec<&'m str>> {
    let mut linker = Linker::new(pool, Style::Substituted);
    let mut reducer = Reducer::new(pool).with_limits(Limits::default().steps(MOST_STEPS));
    let mut names = TermMap::<Vec<_>>::default();
    let is_small = |term: &Term<'p>| term.capped_size() <= LARGEST_TERM;
    for definition in module.visible().take(MOST_DEFINITIONS) {
        let linked = linker.link(
            definition.module,
            definition.value,
            Limits::default().steps(u64::from(LARGEST_TERM)),
        );
        let normal = linked.ok().filter(is_small).and_then(|term| reducer.nf(term).ok());
        if let Some(term) = normal.and_then(|term| if eta { reducer.eta(term).ok() } else { Some(term) }) {
            names.entry(term).or_default().push(definition.name());
        }
    }
    names
}
