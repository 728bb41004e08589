//! Warnings about text that is valid, and was almost surely meant otherwise. None changes what it means.

mod foreign;
mod letters;
mod rules;
mod spelling;

use rustc_hash::FxHashSet;

use crate::options::Options;
use crate::scope::{Declaration, Place};
use crate::source::{Diagnostic, Problem, Source, Span};
use crate::syntax::{Mention, Script, Symbol};
use crate::term::numeral;
pub use spelling::near_miss;

/// Looking for near misses is slow, so only this many free names are looked at.
const MOST_NAMES_CHECKED: usize = 200;
const MOST_HINTS_ON_NAMES: usize = 5;

/// The warnings for the module at `place`.
pub fn hints(place: Place<'_>, options: &Options) -> Vec<Diagnostic> {
    let reader = Reader::new(place, options);
    let run_together = reader.run_together();
    let explained = run_together.as_ref().map(|(symbol, _)| *symbol);
    let mut hints: Vec<Diagnostic> = run_together.into_iter().map(|(_, hint)| hint).collect();
    hints.extend(reader.foreign_syntax());
    hints.extend(reader.odd_rules());
    let names = reader.free.iter().filter(|mention| Some(mention.symbol) != explained);
    let name_hints =
        names.filter_map(|&mention| reader.foreign_name(mention).or_else(|| reader.misspelt(mention)));
    hints.extend(name_hints.take(MOST_HINTS_ON_NAMES));
    hints
}

/// A module that is being looked over.
struct Reader<'m> {
    place: Place<'m>,
    source: &'m Source,
    script: &'m Script,
    options: &'m Options,
    rules: Vec<Declaration<'m>>,
    /// The first mention of each free variable. What a rule mentions is free on purpose, and is left out.
    free: Vec<Mention>,
    free_symbols: FxHashSet<Symbol>,
}

impl<'m> Reader<'m> {
    fn new(place: Place<'m>, options: &'m Options) -> Self {
        let (source, script) = (&place.module.source, &place.module.script);
        let (rules, mut in_rules) = (place.rules(), FxHashSet::default());
        for rule in &rules {
            let script = &rule.place.module.script;
            let mentions = script.mentions_in(rule.parsed()).iter();
            in_rules.extend(mentions.map(|mention| script.name(mention.symbol)));
        }
        let is_free = |name| numeral(name).is_none() && !in_rules.contains(name) && place.is_free(name);
        let mut seen = FxHashSet::default();
        let first_mentions =
            script.all_mentions().iter().copied().filter(|mention| seen.insert(mention.symbol));
        let free: Vec<Mention> = first_mentions
            .filter(|mention| is_free(script.name(mention.symbol)))
            .take(MOST_NAMES_CHECKED)
            .collect();
        let free_symbols = free.iter().map(|mention| mention.symbol).collect();
        Self { place, source, script, options, rules, free, free_symbols }
    }

    fn name(&self, mention: Mention) -> &'m str {
        self.script.name(mention.symbol)
    }

    fn before(&self, span: Span) -> &'m str {
        &self.source.text[..span.start as usize]
    }

    fn after(&self, span: Span) -> &'m str {
        &self.source.text[span.end as usize..]
    }

    fn warning(&self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Problem::Warning, message.into())
            .at(self.source, span, "")
            .with_help(Some(help.into()))
    }
}
