//! The REPL's logic, by transcripts, and the line editor, through a pseudo-terminal.

mod common;

use lamnorm::session::{Completion, Options, Prompt, Repl, Transcript};

fn repl() -> Repl {
    let mut options = Options::default();
    options.prelude = true;
    Repl::new(options)
}

fn say(repl: &mut Repl, text: &str) -> String {
    let mut transcript = Transcript::default();
    repl.feed(text, &mut transcript).unwrap();
    transcript.text()
}

fn transcript(lines: &str) -> String {
    let mut repl = repl();
    let exchange = |line: &str| {
        let prompt = if repl.prompt() == Prompt::Continuation { ".." } else { ">" };
        format!("{}\n{}", format!("{prompt} {line}").trim_end(), say(&mut repl, line))
    };
    lines.lines().map(exchange).collect()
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
    let (mut repl, help) = (repl(), say(&mut repl(), ":help"));
    insta::assert_snapshot!(help);
    std::fs::write(directory.path().join("lists.lam"), "empty = []").unwrap();
    for example in
        help.lines().map(|line| line.split("  ").next().unwrap()).filter(|example| !example.is_empty())
    {
        let example = match example.split_once(' ') {
            Some((command, file)) if file.ends_with(".lam") => {
                format!("{command} {}", directory.path().join(file).display())
            }
            _ => example.to_owned(),
        };
        if example == ":redexes" {
            say(&mut repl, ":back 99");
        }
        let said = say(&mut repl, &example);
        assert!(
            !["<input>", "there is no", "takes", "cannot"].iter().any(|error| said.contains(error)),
            "{example}: {said}"
        );
    }
    assert_eq!(repl.prompt(), Prompt::Quit);
}

#[test]
fn files_are_loaded_saved_and_reloaded() {
    let directory = tempfile::tempdir().unwrap();
    let path = |name: &str| directory.path().join(name).display().to_string();
    let write = |name, text| std::fs::write(path(name), text).unwrap();
    write("library.lam", "base = old");
    write("main.lam", "import \"library.lam\"\nwrapped = f\n  base\ngone = g");
    write("broken.lam", "wrapped = lost\n(");

    let mut repl = repl();
    say(&mut repl, &format!("mine = h wrapped\n:load {}\n:set format named", path("main.lam")));
    assert!(say(&mut repl, &format!(":load {}", path("broken.lam"))).contains("expected a term"));
    assert_eq!(say(&mut repl, "mine"), "h (f old)\n");

    write("library.lam", "base = new");
    write("main.lam", "import \"library.lam\"\nwrapped = f\n  base");
    say(&mut repl, ":reload");
    assert_eq!(say(&mut repl, "mine; gone"), "h (f new)\ngone\n");

    assert!(say(&mut repl, &format!(":save {}", path("library.lam"))).contains("is imported"));
    assert!(say(&mut repl, &format!(":save {}", path("no/such.lam"))).starts_with("cannot write"));
    say(&mut repl, &format!(":save {}", path("broken.lam")));
    let saved = std::fs::read_to_string(path("broken.lam")).unwrap();
    assert_eq!(saved, "import prelude\nimport \"library.lam\"\nmine = h wrapped\nwrapped = f\n  base\n");
    assert_eq!(std::fs::read_dir(directory.path()).unwrap().count(), 4);
    assert!(
        say(&mut Repl::new(Options::default()), &format!(":load {}\nI mine", path("broken.lam")))
            .ends_with("h (f new)  -- mine\n")
    );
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
    let shown = common::command::show(&["repl", "--no-prelude"], ":step (\\x. x) y\n\n(f\n");
    assert!(shown.starts_with("  (λx. x) y  -- 0: start\n--^^^^^^^^^\n  y  -- 1: β; normal form\n2> error: this `(` is never closed"), "{shown}");
}

#[cfg(all(unix, feature = "cli"))]
mod terminal {
    use rexpect::session::{PtySession, spawn_command};

    fn start(home: &std::path::Path) -> PtySession {
        let mut command = super::common::command::lamnorm();
        command.env("HOME", home).env_remove("XDG_STATE_HOME").env("TERM", "xterm").env("NO_COLOR", "1");
        let mut terminal = spawn_command(command, Some(60_000)).unwrap();
        terminal.exp_string("Ctrl-D leaves.").unwrap();
        terminal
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
        // A counter of 60 bits: it never repeats, and it needs no memory.
        let counter = include_str!("../benches/workloads/count-22.lam").replace("(22 ", "(60 ");
        enter(&mut terminal, &format!("\u{1b}[200~{counter}\u{1b}[201~\r"));
        terminal.exp_string("Ctrl-C stops").unwrap();
        terminal.send_control('c').unwrap();
        terminal.exp_string("-- stopped: interrupted").unwrap();
        enter(&mut terminal, "kept\r");
        terminal.exp_string("still here  -- kept").unwrap();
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
