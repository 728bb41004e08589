//! Runs the examples in the manual. The Rust ones run as doctests.
//!
//! A `console` block has commands after `$ ` and what they print. A `repl` block has lines after a prompt and
//! what they print. A `lam` block is a file that must succeed.
#![cfg(all(unix, feature = "cli"))]

use std::path::Path;
use std::process::Command;

use lamnorm::session::{Options, Outcome, Repl, Transcript};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The blocks in this language, over all pages. There must be some.
fn blocks(language: &str) -> Vec<String> {
    let pages = std::fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        pages.filter(|page| page.extension().unwrap() == "md").chain([Path::new(ROOT).join("README.md")]);
    let text: String = pages.map(|page| std::fs::read_to_string(page).unwrap()).collect();
    let blocks: Vec<String> = text
        .split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect();
    assert!(!blocks.is_empty());
    blocks
}

/// `block` with the output of each line that has a prompt made anew.
fn replay(block: &str, prompts: &[&str], mut run: impl FnMut(&str) -> String) -> String {
    let typed = block
        .lines()
        .filter_map(|line| Some((line, prompts.iter().find_map(|prompt| line.strip_prefix(prompt))?)));
    typed.map(|(line, input)| format!("{line}\n{}", run(input.trim_start()))).collect()
}

fn shell(command: &str) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_lamnorm")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let output = Command::new("sh")
        .arg("-c")
        .arg(format!("exec 2>&1; {command}"))
        .env("PATH", path)
        .current_dir(ROOT)
        .output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

#[test]
fn commands_print_what_the_manual_says() {
    for block in blocks("console") {
        assert_eq!(replay(&block, &["$ "], shell), block);
    }
}

#[test]
fn the_repl_says_what_the_manual_says() {
    for block in blocks("repl") {
        let mut options = Options::default();
        options.prelude = true;
        let mut repl = Repl::new(options);
        let say = |line: &str| {
            let mut transcript = Transcript::default();
            repl.feed(line, &mut transcript).unwrap();
            transcript.text()
        };
        assert_eq!(replay(&block, &["λ>", "step>", ".."], say), block);
    }
}

#[test]
fn files_in_the_manual_run() {
    for block in blocks("lam") {
        let (text, outcome) = crate::common::run_with(block, |_| {});
        assert!(outcome == Outcome::Success && !text.contains("test.lam"), "{text}");
    }
}

#[test]
fn the_picture_is_the_one_that_the_product_makes() {
    assert_eq!(shell("lamnorm --format svg examples/quicksort.lam"), include_str!("../../docs/sorted.svg"));
}

#[test]
fn the_graph_has_the_terms_that_the_product_finds() {
    let picture = include_str!("../../docs/reductions.svg");
    let dot = shell(r"lamnorm --prelude --graph -e '(\x. x x) (I a)'");
    let labels: Vec<&str> = dot.split('"').skip(1).step_by(2).collect();
    assert_eq!(picture.matches("</text>").count(), labels.len());
    assert!(labels.iter().all(|label| picture.contains(&format!(">{label}</text>"))), "{dot}");
}

#[test]
fn the_manual_lists_every_prelude_name_and_option() {
    let language = include_str!("../../docs/language.md");
    let command = include_str!("../../docs/command.md");
    let prelude = shell("echo ':list prelude' | lamnorm repl");
    for name in prelude.lines().filter_map(|line| line.split_once(" = ")).map(|(name, _)| name) {
        let is_local = name.starts_with(' ');
        assert!(is_local || language.contains(&format!("`{name}`")), "{name}");
    }
    let help = shell("lamnorm --help");
    for option in help
        .split([' ', ',', ';', '\n'])
        .filter(|word| word.starts_with("--") && !["--help", "--version"].contains(word))
    {
        assert!(command.contains(option), "{option}");
    }
}
