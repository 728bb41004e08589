//! Recognizing formats that are not read. An error that names the format helps more than a syntax error.

use crate::source::{Diagnostic, Problem, Source, Span};

const CONVERT: &str = "convert it to DIMACS CNF, with a variable for each gate";

/// An error for a file with these first `bytes`, if they say that it is not text.
pub fn refuse_binary(name: &str, bytes: &[u8]) -> Option<Diagnostic> {
    let unpack = |command| format!("unpack it, as in `{command} FILE | lamnorm bdd`");
    let (format, help) = match bytes {
        [0x1f, 0x8b, ..] => ("compressed with gzip", unpack("zcat")),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => ("compressed with xz", unpack("xzcat")),
        [0x5d, 0, 0, _, _, _, ..] => ("compressed with LZMA", unpack("lzcat")),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', b'S', b'Y', ..] if !bytes.is_ascii() => {
            ("compressed with bzip2", unpack("bzcat"))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] => ("compressed with Zstandard", unpack("zstdcat")),
        [b'P', b'K', 3, 4, ..] => ("a zip archive", unpack("unzip -p")),
        [b'a', b'i', b'g', b' ', b'0'..=b'9', ..] => ("a circuit in binary AIGER", CONVERT.to_owned()),
        _ => return None,
    };
    Some(Diagnostic::unreadable(name, format!("it is {format}")).with_help(Some(help)))
}

/// An error to give in the place of a syntax error, if some line of `source` belongs to another format.
pub fn refuse_text(source: &Source, extension: Option<&str>) -> Option<Diagnostic> {
    let refuse = |(format, help): Format| {
        Diagnostic::new(Problem::Syntax, format!("this is {format}, which lamnorm does not read"))
            .with_help(Some(help))
    };
    let mut foreign = source.text.lines().filter_map(|line| Some((line, format_of(line)?)));
    if let Some((line, format)) = foreign.next() {
        // The counting competition of 2020 gave weighted files the header of MaxSAT.
        let format =
            if format == WCNF && foreign.any(|(_, other)| other == WEIGHTED) { WEIGHTED } else { format };
        return Some(refuse(format).at(source, source.span_of(line), ""));
    }
    // A file with soft clauses alone has no line that identifies the format.
    (extension == Some("wcnf")).then(|| refuse(WCNF).at(source, Span::new(0, 0), ""))
}

/// What a format is, and what to do with it.
type Format = (&'static str, &'static str);

const WCNF: Format =
    ("WCNF, for weighted MaxSAT", "to count the models of its hard clauses, write those as DIMACS CNF");

const WEIGHTED: Format = (
    "weighted CNF, for weighted model counting",
    "for a plain count, make the header `p cnf`, and remove the lines that start with `w`",
);

fn format_of(line: &str) -> Option<Format> {
    let is_number = |word: &str| word.parse::<isize>().is_ok();
    let mut words = line.split_whitespace();
    let first = words.next()?;
    let second = words.next().unwrap_or_default();
    let is_list = is_number(second) && line.trim_end().ends_with('0');
    Some(match (first, second) {
        ("p", "wcnf") => WCNF,
        ("h", _) if is_list => WCNF,
        ("a" | "e" | "d", _) if is_list => (
            "QDIMACS, for quantified formulas",
            "a formula can have quantifiers, as in `forall a. exists b. a ^ b`",
        ),
        _ if is_list && first.strip_prefix('x').is_some_and(|rest| rest.is_empty() || is_number(rest)) => {
            ("CNF with XOR clauses", "a formula can have them, as in `(a ^ b ^ c) & (a | b)`")
        }
        ("p", "wpcnf") => WEIGHTED,
        ("w", _) if is_number(second) => WEIGHTED,
        ("p", "pcnf") => {
            ("PCNF, for projected counts", "write `p cnf` for `p pcnf`, and `c p show` for `vp`")
        }
        ("vp", _) if is_list => ("PCNF, for projected counts", "write `c p show` for `vp`"),
        ("aag", _) if is_number(second) => ("a circuit in AIGER", CONVERT),
        (".model" | ".inputs" | ".names", _) => ("a circuit in BLIF", CONVERT),
        _ if first.starts_with("INPUT(") => ("a circuit in the ISCAS BENCH format", CONVERT),
        ("*", "#variable=") => {
            ("OPB, for pseudo-Boolean constraints", "encode its constraints as DIMACS CNF")
        }
        ("(set-logic" | "(declare-fun" | "(declare-const", _) => ("SMT-LIB", "convert it to DIMACS CNF"),
        _ => return None,
    })
}
