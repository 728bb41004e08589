//! Warnings about free variables that look like mistakes.

use rustc_hash::FxHashSet;

use crate::module::file::Module;
use crate::module::load::prelude;
use crate::source::{Diagnostic, Problem, Span, abbreviate};
use crate::syntax::Mention;
use crate::term::numeral;

/// Looking for near misses takes the product of these two, so both are bounded.
const MOST_NAMES_CHECKED: usize = 200;
const MOST_CANDIDATES: usize = 5_000;
const MOST_HINTS: usize = 5;

pub fn hints(module: &Module) -> Vec<Diagnostic> {
    let script = &module.script;
    // What a rule mentions is free on purpose.
    let mut in_rules = FxHashSet::default();
    for rule in module.rules() {
        let mentions = [rule.left, rule.right].into_iter().flat_map(|side| rule.module.script.mentions(side));
        in_rules.extend(mentions.map(|mention| rule.module.script.name(mention.symbol)));
    }
    let is_free = |symbol| {
        let name = script.name(symbol);
        numeral(name).is_none() && !in_rules.contains(name) && module.resolve(name).is_none()
    };
    let run_together = script.oddities.long_binders.iter().filter(|binder| !binder.is_used).find(|binder| {
        let is_its_letter = |letter| script.name(binder.name.symbol).contains(letter);
        let mut body = script.mentions(binder.abstraction).iter().take(16);
        body.any(|used| is_free(used.symbol) && script.name(used.symbol).chars().all(is_its_letter))
    });
    let mut seen = FxHashSet::default();
    let free =
        script.all_mentions().iter().filter(|mention| seen.insert(mention.symbol) && is_free(mention.symbol));
    let mut hints: Vec<_> =
        run_together.map(|binder| letters_hint(module, binder.name)).into_iter().collect();
    hints.extend(import_in_comment(module));
    hints.extend(
        free.take(MOST_NAMES_CHECKED).filter_map(|&mention| free_hint(module, mention)).take(MOST_HINTS),
    );
    hints
}

/// `#import` and `#include` bring in definitions elsewhere, and here they are comments.
fn import_in_comment(module: &Module) -> Option<Diagnostic> {
    let text = &module.source.text;
    let is_directive = |&at: &usize| {
        text[..at].chars().next_back().is_none_or(|last| last == '\n')
            && ["#import ", "#include "].iter().any(|word| text[at..].starts_with(word))
    };
    let at = text.match_indices('#').map(|(at, _)| at).find(is_directive)?;
    let warning = Diagnostic::new(Problem::Warning, "this line is a comment, and imports nothing");
    Some(warning.at(&module.source, Span::of(at..at + 1), "").with_help(Some("write `import \"file.lam\"`")))
}

fn letters_hint(module: &Module, binder: Mention) -> Diagnostic {
    let name = abbreviate(module.script.name(binder.symbol));
    let spaced = name.chars().map(String::from).collect::<Vec<_>>().join(" ");
    Diagnostic::new(Problem::Warning, format!("`{name}` is one name, and its letters are free in the body"))
        .at(&module.source, binder.span, "")
        .with_help(Some(format!("write `\\{spaced}.`, or pass --letters to read every letter as a variable")))
}

fn free_hint(module: &Module, mention: Mention) -> Option<Diagnostic> {
    let name = module.script.name(mention.symbol);
    let help =
        match near_miss(name, module.visible().take(MOST_CANDIDATES).map(|definition| definition.name())) {
            Some(defined) => format!("did you mean `{defined}`?"),
            None if name == "assert" => "an assertion compares two terms: `assert a == b`".to_owned(),
            None if prelude().resolve(name).is_some() => {
                "the prelude defines it: write `import prelude`, or pass --prelude".to_owned()
            }
            None if name.starts_with(|first: char| first.is_ascii_digit()) => {
                "a numeral is decimal digits alone".to_owned()
            }
            None => return None,
        };
    let message = format!("`{}` is not defined, so it is a free variable", abbreviate(name));
    Some(
        Diagnostic::new(Problem::Warning, message).at(&module.source, mention.span, "").with_help(Some(help)),
    )
}

/// The candidate that `name` is most likely a slip for. Short names are all near each other, and so are
/// numbered ones, so they have none.
pub fn near_miss<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    if !(3..=40).contains(&length) {
        return None;
    }
    let stem = |name: &str| name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '\'').len();
    let folded = name.to_lowercase();
    candidates
        .filter(|candidate| candidate.chars().count() >= 3 && candidate.len().abs_diff(name.len()) <= 4)
        .filter(|candidate| candidate[..stem(candidate)] != name[..stem(name)])
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= if length >= 8 { 2 } else { 1 })
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
