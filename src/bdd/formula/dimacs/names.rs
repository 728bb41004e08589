//! The comments that name variables, as in `c 12 Web Shop`. No standard tells them from prose, so this guesses.

use rustc_hash::FxHashMap;

/// What follows the name in the models that are made from Kconfig files.
const TYPES: [&str; 8] =
    ["bool", "choice_bool", "hidden_bool", "nonbool", "tristate", "int", "hex", "string"];
/// What a comment that starts with a number may be counting.
const COUNTED: [&str; 7] = ["variable", "var", "clause", "literal", "solution", "model", "constraint"];
/// What prose may be counting with a word in between, as in `c 3 BN nodes`.
const PLURALS: [&str; 9] =
    ["variables", "vars", "clauses", "literals", "constraints", "nodes", "edges", "vertices", "gates"];
/// Words that join the parts of a sentence, and are rare in a name.
const JOINING: [&str; 6] = ["and", "are", "is", "the", "were", "was"];

/// How much a comment looks like a name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Appearance {
    Name,
    /// Several words that read as prose, as in `c 3 colours on a grid` or `c 3 BN nodes, and 0 added`.
    Phrase,
    /// A count, as in `c 3 variables`, or a clause that has been commented out.
    Numbers,
}

struct Candidate<'s> {
    number: usize,
    name: &'s str,
    appearance: Appearance,
}

#[derive(Default)]
pub struct NameComments<'s>(Vec<Candidate<'s>>);

impl<'s> NameComments<'s> {
    /// Reads a comment, without its `c`. Among the clauses, a comment of several words is a heading and not a name.
    pub fn read(&mut self, comment: &'s str, is_among_clauses: bool) {
        let Some((number, rest)) = comment.trim_start().split_once(char::is_whitespace) else { return };
        // Some writers mark a variable that they have added with `$`.
        let Ok(number) = number.strip_suffix('$').unwrap_or(number).parse() else { return };
        let mut words = rest.split_whitespace();
        let (Some(first), second) = (words.next(), words.next()) else { return };
        let name = if second.is_some_and(|word| TYPES.contains(&word)) { first } else { rest.trim() };
        let noun = |word: &'s str| word.trim_end_matches([',', '.', ';', ':']);
        let is_counted = |word| COUNTED.contains(&noun(word).strip_suffix('s').unwrap_or(noun(word)));
        let is_count = is_counted(first);
        let is_prose = name
            .split_whitespace()
            .skip(1)
            .any(|word| JOINING.contains(&word) || PLURALS.contains(&noun(word)));
        let appearance = if is_count || rest.split_whitespace().all(|word| word.parse::<isize>().is_ok()) {
            Appearance::Numbers
        } else if is_prose || (name != first && name.starts_with(char::is_lowercase) && number > 1) {
            Appearance::Phrase
        } else {
            Appearance::Name
        };
        if !name.contains(char::REPLACEMENT_CHARACTER) && (name == first || !is_among_clauses) {
            self.0.push(Candidate { number, name, appearance });
        }
    }

    pub fn footprint(&self) -> usize {
        // The map that `by_number` builds is about as large again.
        2 * size_of_val(&self.0[..])
    }

    /// The name of each number. A doubtful comment counts only within a run of consecutively numbered comments.
    pub fn by_number(&self) -> FxHashMap<usize, &'s str> {
        let mut names = FxHashMap::default();
        for mut table in self.0.chunk_by(|one, next| one.number.checked_add(1) == Some(next.number)) {
            while let [Candidate { appearance: Appearance::Numbers, .. }, rest @ ..]
            | [rest @ .., Candidate { appearance: Appearance::Numbers, .. }] = table
            {
                table = rest;
            }
            for Candidate { number, name, appearance } in table {
                if *appearance == Appearance::Name || table.len() > 1 {
                    names.insert(*number, *name);
                }
            }
        }
        names
    }
}
