//! Derivations and unreduced terms as pictures, and steps on a narrow or short screen.

use std::io::{self, Write};

use crate::common::repl::{repl, say};
use crate::common::run_with;
use lamnorm::session::{Console, Options, Prompt, Session, Transcript};
use lamnorm::{Diagnostic, Form, Format, Input, Limits};

/// A terminal 40 columns wide, whose reader stops after some steps.
struct Screen {
    transcript: Transcript,
    patience: usize,
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.transcript.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Console for Screen {
    fn diagnostic(&mut self, diagnostic: &Diagnostic) {
        panic!("{diagnostic}");
    }

    fn note(&mut self, _: &str) {}

    fn width(&self) -> Option<usize> {
        Some(40)
    }

    fn wants_more(&mut self) -> bool {
        self.patience.checked_sub(1).map(|rest| self.patience = rest).is_some()
    }
}

fn traced(term: &str, format: Format) -> String {
    run_with(term, |options| {
        (options.trace, options.format, options.limits) = (true, format, Limits::default().steps(2))
    })
    .0
}

#[test]
fn a_traced_svg_is_one_document_and_a_stop_is_its_comment() {
    let svg = traced("9 9 f x", Format::Svg);
    let [document, comment] = svg.lines().collect::<Vec<_>>()[..] else { panic!("{svg}") };
    assert_eq!(document.matches("<g transform=\"translate(0 ").count(), 3);
    assert!(document.ends_with("</svg></g></svg>"));
    assert_eq!(comment, "<!-- stopped: reached the limit of 2 steps (raise it with max-steps) -->");
    for format in [Format::Dot, Format::Tree] {
        assert!(traced("9 9 f x", format).lines().last().unwrap().starts_with("// stopped"));
    }
}

#[test]
fn long_latex_is_broken_into_rows_that_are_each_balanced() {
    let latex = traced(&format!("(\\x. x{}) b", " word".repeat(40)), Format::Latex);
    let rows: Vec<&str> = latex.lines().filter(|line| line.starts_with("  &")).collect();
    assert!(rows.len() >= 8, "{latex}");
    assert_eq!(latex.matches("word").count(), 80);
    for row in rows {
        assert!(
            row.matches("word").count() <= 10 && row.matches('{').count() == row.matches('}').count(),
            "{row}"
        );
    }
}

#[test]
fn a_term_can_be_shown_unreduced() {
    let show = |format| {
        run_with(r"(\y. y) a", |options| (options.form, options.format) = (Form::Unreduced, format)).0
    };
    assert_eq!(
        [show(Format::Default), show(Format::DeBruijn), show(Format::Size)],
        ["(λy. y) a", "(λ 0) a", "4"]
    );
    let tree = show(Format::Tree);
    assert!(tree.contains("label=\"λy\"") && tree.matches("filled").count() == 4, "{tree}");
}

#[test]
fn redexes_are_numbered_where_they_stand_on_a_narrow_screen() {
    let mut repl = repl();
    let mut screen = Screen { transcript: Transcript::default(), patience: 0 };
    say(&mut repl, &format!(":step f{}", " (longer-name K)".repeat(9)));
    repl.feed(":redexes", &mut screen).unwrap();
    let text = screen.transcript.text();
    let mut row = "";
    let mut count = 0;
    for line in text.lines() {
        assert!(line.len() <= 40, "{text}");
        let Some(caret) = line.find('^') else {
            row = line;
            continue;
        };
        count += 1;
        assert!(row[caret..].starts_with('K') && line.contains(&format!("{count}: unfold K")), "{text}");
    }
    assert_eq!(count, 9);
}

#[test]
fn a_reader_who_stops_a_long_run_can_step_on_from_there() {
    let mut repl = repl();
    let mut screen = Screen { transcript: Transcript::default(), patience: 3 };
    repl.feed(":step add 2 3\n:continue", &mut screen).unwrap();
    assert_eq!(repl.prompt(), Prompt::Stepping);
    assert!(say(&mut repl, "").contains("-- 4: "));
    say(&mut repl, ":continue");
    assert_eq!(repl.prompt(), Prompt::Ready);
    say(&mut repl, ":undo");
    assert_eq!(repl.prompt(), Prompt::Stepping);
    say(&mut repl, ":done");
    assert_eq!(repl.prompt(), Prompt::Ready);
}

#[test]
fn forgetting_removes_one_declaration_or_one_file() {
    let mut repl = repl();
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("mine.lam");
    std::fs::write(&file, "far = z").unwrap();
    say(&mut repl, &format!(":load {}\nI = y\nrule r: g ?x => h", file.display()));
    assert_eq!(say(&mut repl, "p far (I a) (g a)"), "p z (y a) h\n");
    assert!(say(&mut repl, ":forget far").contains("comes from"));
    assert_eq!(say(&mut repl, &format!(":forget I\n:forget r\n:forget {}", file.display())), "");
    assert_eq!(say(&mut repl, "p far (I a) (g a)"), "p far a (g a)\n");
}

#[test]
fn until_and_over_skip_the_small_steps_and_the_format_applies() {
    let mut repl = repl();
    say(&mut repl, ":step K (pred 2) (succ 1)");
    assert_eq!(say(&mut repl, ":until pred"), "  pred 2  -- 3: β\n--^^^^\n");
    assert!(say(&mut repl, ":until nothing").contains("not defined"));
    say(&mut repl, ":back 3");
    assert!(say(&mut repl, ":over 4").starts_with("  K (pred 2) 2  -- 1: normalize"));
    let proof = say(&mut repl, ":set format proof\n:derivation");
    assert_eq!(proof, "conf line-1 :\n  K (pred 2) (succ 1)\n  =*> K (pred 2) 2\n");
    assert!(say(&mut repl, ":set format json\n:step").starts_with("{\"by\":\"unfold K\""));
}

#[test]
fn latex_has_subscripts_and_superscripts() {
    let (latex, _) =
        run_with("c₁ x₁₀' xᵢ² suc₂ x1₂ a₁b", |options| options.format = Format::Latex);
    let names = [r"c_{1}", r"x_{10}'", r"x_{i}^{2}", r"\mathit{suc}_{2}", r"x_{12}", r"\mathit{a{}_{1}b}"];
    assert_eq!(latex, format!(r"\ensuremath{{{}}}", names.join(r"\;")));
}

#[test]
fn a_traced_svg_has_each_term_with_its_redex_marked_in_the_text_and_the_diagram() {
    let svg = traced(r"f ((\x. x) a)", Format::Svg);
    assert!(
        svg.contains(r##"  f (<tspan fill="#c2410c" text-decoration="underline">(λx. x) a</tspan>)</text>"##),
        "{svg}"
    );
    assert!(svg.contains(">  f a</text>") && svg.matches("<path class=\"redex\"").count() == 1, "{svg}");
    // The bar of the function, the link from its argument, and its own line.
    assert!(svg.contains(r#"<path class="redex" d="M12 0h8M32 -10V10H16M16 0V20""#), "{svg}");
}

#[test]
fn the_results_of_a_run_are_one_svg() {
    let mut options = Options::default();
    let mut transcript = Transcript::default();
    options.format = Format::Svg;
    let inputs =
        [r"a; \x. x; a == b", r"(\x. x x) (\x. x x); c"].map(|text| Ok(Input::new("test.lam", text)));
    Session::new(options).run_all(inputs, &mut transcript).unwrap();
    let text = transcript.text();
    let inside = text.strip_prefix("<svg ").and_then(|rest| rest.strip_suffix("</svg>\n")).expect(&text);
    assert_eq!((inside.matches("<svg ").count(), text.lines().count()), (3, 1));
    assert!(inside.contains(">false</text>") && inside.contains(">no normal form: "), "{text}");
}
