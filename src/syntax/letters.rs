//! Words as runs of one-letter names, which is how textbooks write terms.

/// The names that `word` splits into under `--letters`: each letter with the digits and primes after it, and any
/// numeral that comes first.
pub fn letters(word: &str) -> impl Iterator<Item = &str> + Clone {
    let mut rest = word;
    std::iter::from_fn(move || {
        let next_letter = rest.char_indices().skip(1).find(|(_, character)| character.is_alphabetic());
        let (first, others) = rest.split_at(next_letter.map_or(rest.len(), |(offset, _)| offset));
        rest = others;
        (!first.is_empty()).then_some(first)
    })
}
