//! The REPL's logic, by transcripts, and the line editor, through a pseudo-terminal.

use crate::common::repl::{repl, say};
use lamnorm::session::{Completion, Prompt};

fn transcript(lines: &str) -> String {
    let mut repl = repl();
    let exchange = |line: &str| {
        let prompt = if repl.prompt() == Prompt::Continuation { ".." } else { ">" };
        format!("{}\n{}", format!("{prompt} {line}").trim_end(), say(&mut repl, line))
    };
    lines.lines().map(exchange).collect()
}

#[test]
fn a_term_that_was_meant_as_a_command_gets_a_note() {
    let mut repl = repl();
    for (word, command) in [("quit", ":quit"), ("exit", ":quit"), ("Help", ":help")] {
        let said = say(&mut repl, word);
        assert!(said.starts_with(&format!("{word}\n")) && said.contains(&format!("`{command}`")), "{said}");
    }
    say(&mut repl, "quit = done\n:step I (I a)\n:redexes");
    assert!(say(&mut repl, "2").contains("`:pick 2`"));
    assert!(!say(&mut repl, "2").contains(":pick") && !say(&mut repl, ":redexes\n3").contains(":pick"));
    assert_eq!(say(&mut repl, "quit"), "done  -- quit\n");
}

#[test]
fn stepping() {
    insta::assert_snapshot!(transcript(
        ":back\n:step add 2 3\n\n:step 2\n:redexes\n:pick 9\n:pick 2\n:back 2\n:continue\n\n:step omega\n:step 2\n:continue\n\
         :set strategy value\n:set eta on\n:trace (\\y x. y x) (I f)"
    ));
}

#[test]
fn definitions_and_commands() {
    insta::assert_snapshot!(transcript(
        r"quad = \n. double (double n)
double = \n. add n n
quad 1
double = \n. mul n
  (add 1
  2)
quad 1
nine = it
succ it
nine == 9
a = x; b = (y
:list
:show pred
:show prde
:hnf succ (I 0)
:whnf K (I x)
:bdd a & b ->
  a
rule same: eq ?x ?x => yes
eq a a
rule bad: f ?x => ?y
:set format value
:set formt size
:set timeout soon
:set max-steps 5
5 5 5
:set letters on
w = \xy.yx
:show w
:stpe 1
:load
:quit now
:reset
:list"
    ));
}

#[test]
fn help_has_an_example_of_each_command_that_works() {
    let directory = tempfile::tempdir().unwrap();
    let help = say(&mut repl(), ":help");
    let mut repl = repl();
    insta::assert_snapshot!(help);
    std::fs::write(directory.path().join("lists.lam"), "empty = []").unwrap();
    let folder = format!("{}/", directory.path().display());
    let mut printed = String::new();
    for example in
        help.lines().filter_map(|line| line.split("  ").next()).filter(|example| !example.is_empty())
    {
        if example == ":redexes" {
            say(&mut repl, ":back 6");
        }
        let typed = if example.ends_with(".lam") || example.ends_with(".txt") {
            example.replace(' ', &format!(" {folder}"))
        } else {
            example.to_owned()
        };
        let said = say(&mut repl, &typed).replace(&folder, "");
        // Only the start of the statistics is the same on every run.
        printed += &format!(
            "> {example}\n{}",
            said.split_once(", nodes").map_or(said.clone(), |(start, _)| format!("{start}\n"))
        );
    }
    // The list grows with each new format.
    let formats = <lamnorm::Format as strum::VariantNames>::VARIANTS.join(" | ");
    assert!(printed.contains(&formats));
    let printed = printed.replace(&formats, "[formats]");
    insta::assert_snapshot!("what_the_examples_in_the_help_print", printed);
    assert_eq!(repl.prompt(), Prompt::Quit);
}

/// What the REPL says to the last of `lines`, which are typed one at a time.
fn last_answer(lines: &str) -> String {
    let mut repl = repl();
    lines.split('\n').map(|line| say(&mut repl, line)).last().unwrap()
}

#[test]
fn a_statement_ends_where_it_does_in_a_file() {
    assert_eq!(last_answer("a = f\n x\n\n-- a note\n\ty\na"), "f x y  -- a\n");
    assert_eq!(last_answer("  a = f\n  x"), "x\n");
    assert_eq!(last_answer("a = f;\n x"), "x\n");
    assert_eq!(last_answer("a = f; b = g\n x\nb a"), "g x f\n");
    assert_eq!(last_answer("a = f\n:stats\n x"), "x\n");
    assert_eq!(last_answer("a = f\n)\n x"), "x\n");
    assert_eq!(last_answer("{- a note\n:reset\n-} x"), "x\n");
    // The bindings are definitions until `in` comes, and then the older ones hold again.
    assert_eq!(last_answer("a = old\nlet a = x;\nb = a\nin\nb b"), "x x\n");
    assert_eq!(last_answer("a = old\nlet a = x;\nb = a\nin b b\nf a b"), "f old b\n");
    assert_eq!(last_answer("let a = x\nlet b = y\nin b\nf a b"), "f x b\n");
}

#[test]
fn commands_do_what_was_asked() {
    let ends_with = |lines: &str, end: &str| {
        let said = last_answer(lines);
        assert!(said.trim_end().ends_with(end), "{lines}: {said}");
    };
    assert!(last_answer(":step I x\n:step 1 -- note").contains("1: unfold I"));
    assert!(last_answer(":step I x\n:step 2\n:back {- one -} # step").contains("1: unfold I"));
    ends_with(":set eta\n:set eta", "eta         off");
    ends_with(":set --eta -- as a flag\n:set eta", "eta         on");
    ends_with(":set max-steps 3\n:step omega\n:step 50", "limit of 3 steps (raise it with `:set max-steps`)");
    ends_with(
        ":set trace on\n:set strategy normal\n:whnf K (I x)",
        "λy. I x  -- 2: β; weak head normal form",
    );
    ends_with(":set strategy value", "still reduced in normal order");
    ends_with(":set max-steps 0\n:bdd a & b | c", "(raise it with `:set max-steps`)");
    assert!(last_answer("λx.xx").contains("`:set letters on`"));
    assert!(last_answer(":set prelude off\nsucc").contains("`:set prelude on`"));
    assert_eq!(last_answer(":set from debruijn\n(λ 0 0) a"), "a a\n");
    assert_eq!(last_answer(":set from blc\n0010"), "λa. a  -- I, id\n");
    for far_fetched in [":edit", ":unset", ":type", ":set colour on"] {
        assert!(!last_answer(far_fetched).contains("did you mean"), "{far_fetched}");
    }
}

#[test]
fn a_definition_that_becomes_recursive_is_noted() {
    for lines in ["n = 1\nn = succ n", "n = 1; m = n\nn = succ m", "pred = \\x. pred x"] {
        assert!(last_answer(lines).contains("now refers to itself"), "{lines}");
    }
    for lines in ["n = f n", "n = f n\nn = g n", "n = 1\nn = 2", "n = f\n n"] {
        assert_eq!(last_answer(lines), "", "{lines}");
    }
}

#[test]
fn a_refused_declaration_changes_nothing() {
    assert!(last_answer("rule r: f ?x => a\nf = I").contains("must be a free name"));
    assert_eq!(last_answer("g = old; rule r: f ?x => a\nf = I; g = new\nf b g"), "a old\n");
}

#[test]
fn pasted_lines_are_read_as_a_file_is() {
    assert_eq!(say(&mut repl(), "f\r\n x\r\nlate\nlate = y\n:set format size\n2\n"), "f x\ny  -- late\n7\n");
}

#[test]
fn completion() {
    let words =
        |start, words: &[&str]| Completion::Words(start, words.iter().map(ToString::to_string).collect());
    let mut repl = repl();
    assert_eq!(repl.complete(":re"), words(1, &["redexes", "reload", "reset"]));
    assert_eq!(repl.complete(":step λx. (isz"), words(12, &["iszero"]));
    assert_eq!(repl.complete(":set strategy n"), words(14, &["name", "normal"]));
    assert_eq!(repl.complete(":load ex"), Completion::Path);
}

#[test]
#[cfg(feature = "cli")]
fn a_pipe_gets_no_prompts_and_no_colour() {
    let shown = crate::common::command::show(&["repl", "--no-prelude"], ":step (\\x. x) y\n\n(f\n");
    assert!(shown.starts_with("  (λx. x) y  -- 0: start\n--^^^^^^^^^\n  y  -- 1: β; normal form\n2> error: this `(` is never closed"), "{shown}");
}

#[test]
#[cfg(feature = "cli")]
fn a_pipe_runs_a_term_of_several_lines_once() {
    assert_eq!(crate::common::command::show(&["repl"], "  a = x\n  a = y\nf\n a\n  b\n"), "f y b\nexit 0\n");
}

#[cfg(all(unix, feature = "cli"))]
mod terminal {
    use rexpect::session::{PtySession, spawn_command};

    fn start(home: &std::path::Path) -> PtySession {
        start_by(crate::common::command::lamnorm(), home)
    }

    fn start_by(mut command: std::process::Command, home: &std::path::Path) -> PtySession {
        command.env("HOME", home).env_remove("XDG_STATE_HOME").env("TERM", "xterm").env("NO_COLOR", "1");
        let mut terminal = spawn_command(command, Some(60_000)).unwrap();
        terminal.exp_string("Ctrl-D leaves.").unwrap();
        terminal
    }

    /// A counter of 60 bits: it never repeats, and it needs no memory.
    fn endless() -> String {
        include_str!("../../benches/workloads/shift-20.lam").replace("(20 ", "(52 ")
    }

    /// Waits for the line editor to take the terminal, which it shows by turning on bracketed paste, and types.
    fn enter(terminal: &mut PtySession, keys: &str) {
        terminal.exp_string("[?2004h").unwrap();
        terminal.send(keys).unwrap();
        terminal.flush().unwrap();
    }

    #[test]
    fn an_interrupt_stops_the_term_and_keeps_the_session() {
        let home = tempfile::tempdir().unwrap();
        let mut terminal = start(home.path());
        enter(&mut terminal, "kept = still here\r");
        enter(&mut terminal, &format!("\u{1b}[200~{}\u{1b}[201~\r", endless()));
        terminal.exp_string("Ctrl-C stops").unwrap();
        terminal.send_control('c').unwrap();
        terminal.exp_string("-- stopped: interrupted").unwrap();
        enter(&mut terminal, "kept\r");
        terminal.exp_string("still here  -- kept").unwrap();
    }

    #[test]
    fn an_interrupt_ends_the_wait_after_a_screenful() {
        let home = tempfile::tempdir().unwrap();
        let mut command = std::process::Command::new("sh");
        command.args(["-c", "stty rows 12 cols 80; exec \"$0\"", env!("CARGO_BIN_EXE_lamnorm")]);
        let mut terminal = start_by(command, home.path());
        enter(&mut terminal, ":step mul 3 3\r");
        enter(&mut terminal, ":continue\r");
        terminal.exp_string("Enter shows more").unwrap();
        terminal.send_control('c').unwrap();
        terminal.exp_string("step> ").unwrap();
    }

    #[test]
    fn lines_that_are_pasted_or_typed_ahead_all_run() {
        let home = tempfile::tempdir().unwrap();
        let mut terminal = start(home.path());
        enter(&mut terminal, "one = p\rtwo = one\r q\rf two\r");
        terminal.exp_string("f (p q)").unwrap();

        enter(&mut terminal, &format!("\u{1b}[200~{}\u{1b}[201~\r", endless()));
        terminal.exp_string("Ctrl-C stops").unwrap();
        terminal.send_control('c').unwrap();
        terminal.send("K a1 a2 a3\rK b1 b2 b3\r").unwrap();
        terminal.flush().unwrap();
        terminal.exp_string("a1 a3").unwrap();
        terminal.exp_string("b1 b3").unwrap();
    }

    #[test]
    fn leaving_with_unsaved_definitions_is_refused_once() {
        let home = tempfile::tempdir().unwrap();
        let mut terminal = start(home.path());
        enter(&mut terminal, "a = x\r");
        enter(&mut terminal, "\u{4}");
        terminal.exp_string("not saved").unwrap();
        enter(&mut terminal, ":quit\r");
        assert!(!terminal.exp_eof().unwrap().contains("not saved"));

        let mut terminal = start(home.path());
        enter(&mut terminal, "a = x\r:save ~/a.lam\r:quit\r");
        assert!(terminal.exp_eof().unwrap().contains("saved 1 definition"));
    }

    #[test]
    fn lines_continue_complete_and_are_remembered() {
        let home = tempfile::tempdir().unwrap();
        let mut terminal = start(home.path());
        enter(&mut terminal, "(isz\t\r");
        enter(&mut terminal, "0)\r");
        terminal.exp_string("-- true").unwrap();
        enter(&mut terminal, "\u{4}");
        terminal.exp_eof().unwrap();

        let mut terminal = start(home.path());
        enter(&mut terminal, "\u{1b}[A\r");
        terminal.exp_string("-- true").unwrap();
    }
}
