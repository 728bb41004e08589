//! Free variables that look like defined names with a slip.

use super::Linter;
use crate::scope::prelude;
use crate::source::{Diagnostic, abbreviate};
use crate::syntax::Mention;

/// The most definitions that one name is compared with.
const MOST_CANDIDATES: usize = 5_000;

impl Linter<'_> {
    pub(super) fn misspelt(&self, mention: Mention) -> Option<Diagnostic> {
        let name = self.name(mention);
        let candidates = self.context.definitions().take(MOST_CANDIDATES).map(|definition| definition.name());
        let help = match near_miss(name, candidates).filter(|near| !self.context.is_free(near)) {
            Some(defined) => format!("did you mean `{defined}`?"),
            None if name == "assert" => "an assertion compares two terms: `assert a == b`".to_owned(),
            None if prelude().defines(name) => {
                format!(
                    "the prelude defines it: write `import prelude`, or {}",
                    self.options.advise_switch("prelude")
                )
            }
            None if name.starts_with(|first: char| first.is_ascii_digit()) => {
                "a numeral is decimal digits alone".to_owned()
            }
            None => return None,
        };
        let message = format!("`{}` is not defined, so it is a free variable", abbreviate(name));
        Some(self.warning(mention.span, message, help))
    }
}

/// The candidate that `name` is most likely a slip for. Short names are all near each other, and so are
/// numbered ones, so they have none.
pub fn near_miss<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    if !(3..=40).contains(&length) {
        return None;
    }
    let most_edits = if length >= 8 { 2 } else { 1 };
    let stem = |name: &str| name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '\'').len();
    let (folded, characters) = (name.to_lowercase(), character_set(name));
    candidates
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 4)
        // A slip takes away one character and brings in another at most, which is quick to rule out.
        .filter(|candidate| (character_set(candidate) ^ characters).count_ones() <= 2 * most_edits)
        .filter(|candidate| {
            candidate.chars().count() >= 3 && candidate[..stem(candidate)] != name[..stem(name)]
        })
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= most_edits as usize)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// The ASCII characters of `name`, as bits, without regard to case.
fn character_set(name: &str) -> u128 {
    name.bytes().filter(u8::is_ascii).fold(0, |set, byte| set | 1 << byte.to_ascii_lowercase())
}
