//! `:load`, `:reload` and `:save`, which must lose nothing.

use std::fs;

use crate::common::repl::{repl, say};
use lamnorm::session::{Options, Repl};

/// A REPL and a temporary directory. In the REPL's input and output, `@` stands for the directory's path.
struct Fixture {
    repl: Repl,
    directory: tempfile::TempDir,
}

impl Fixture {
    fn new() -> Self {
        let mut fixture = Self { repl: repl(), directory: tempfile::tempdir().unwrap() };
        fixture.say(":set format named");
        fixture
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.directory.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn say(&mut self, text: &str) -> String {
        let directory = self.directory.path().to_str().unwrap();
        say(&mut self.repl, &text.replace('@', directory)).replace(directory, "@")
    }
}

#[test]
fn files_are_loaded_saved_and_reloaded() {
    let mut fixture = Fixture::new();
    fixture.write("library.lam", "base = old");
    fixture.write("main.lam", "import \"library.lam\"\nwrapped = f\n  base\ngone = g");
    fixture.write("broken.lam", "wrapped = lost\n(");

    fixture.say("mine = h wrapped\n:load @/main.lam");
    assert!(fixture.say(":load @/broken.lam").contains("expected a term"));
    assert_eq!(fixture.say("mine"), "h (f old)\n");

    fixture.write("library.lam", "base = new");
    fixture.write("main.lam", "import \"library.lam\"\nwrapped = f\n  base");
    fixture.say(":reload");
    assert_eq!(fixture.say("mine; gone"), "h (f new)\ngone\n");

    assert!(fixture.say(":save @/library.lam").contains("is imported"));
    assert!(fixture.say(":save @/no/such.lam").starts_with("cannot write"));
    fixture.say(":save @/saved.lam");
    let saved = "import prelude\nimport \"library.lam\"\nmine = h wrapped\nwrapped = f\n  base\n";
    assert_eq!(fixture.read("saved.lam"), saved);
    assert_eq!(fs::read_dir(fixture.path("")).unwrap().count(), 4);
    fixture.repl = Repl::new(Options::default());
    assert!(fixture.say(":load @/saved.lam\nI mine").ends_with("h (f new)  -- mine\n"));
}

#[test]
fn saving_keeps_what_the_file_held() {
    let mut fixture = Fixture::new();
    let homework = "-- my notes\na = x\nassert a == x\n";
    fixture.write("hw.lam", homework);
    fixture.write("hw.lam.bak", "older");
    fixture.say(":load @/hw.lam");
    assert_eq!(
        fixture.say(":save @/hw.lam"),
        "saved 1 definition to @/hw.lam; what it held is now in @/hw.lam.bak2\n"
    );
    assert_eq!([fixture.read("hw.lam.bak"), fixture.read("hw.lam.bak2")], ["older", homework]);
    // Adding to the end loses nothing, so it needs no backup.
    assert_eq!(fixture.say("b = y\n:save \"@/hw.lam\" -- again"), "saved 2 definitions to @/hw.lam\n");
}

#[test]
#[cfg(unix)]
fn saving_respects_permissions_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let mut fixture = Fixture::new();
    fixture.write("locked.lam", "kept");
    fs::set_permissions(fixture.path("locked.lam"), fs::Permissions::from_mode(0o444)).unwrap();
    assert_eq!(fixture.say("a = x\n:save @/locked.lam"), "cannot write @/locked.lam: it is read-only\n");
    assert_eq!(fixture.read("locked.lam"), "kept");

    symlink("real.lam", fixture.path("link.lam")).unwrap();
    fixture.say(":save @/link.lam");
    assert!(fixture.path("link.lam").is_symlink() && fixture.read("real.lam").ends_with("a = x\n"));
    symlink("loop.lam", fixture.path("loop.lam")).unwrap();
    assert!(fixture.say(":save @/loop.lam").starts_with("cannot write"));
}

#[test]
fn a_saved_file_is_portable_and_means_the_same() {
    let mut fixture = Fixture::new();
    fixture.write("lib/b.lam", "h = one");
    fixture.write("lib/c.lam", "h = two");
    fixture.write("first.lam", "import \"lib/b.lam\"; p = h");
    fixture.write("out/second.lam", "import \"../lib/c.lam\"; q = h");
    fixture.say(":load @/first.lam\n:load @/out/second.lam\nf y; z = it\n:set from debruijn\nf = λ λ 1 q");
    assert_eq!(fixture.say("p; q; z"), "one\ntwo\nf y\n");
    assert!(fixture.say(":save @/out/s.lam").starts_with("the free variable `f` is written `f'`"));
    let imports = "import prelude\nimport \"../lib/b.lam\"\nimport \"../lib/c.lam\"\n";
    assert_eq!(
        fixture.read("out/s.lam"),
        format!("{imports}p = h'\nq = h\nz = f' y\nf = λx x'. x q\nh' = one\n")
    );
}

#[test]
#[cfg(target_os = "linux")]
fn every_path_in_a_saved_import_reads_back() {
    use std::os::unix::ffi::OsStrExt;
    let characters = ['\u{85}', '\u{2028}', '\u{2029}', '\u{feff}', '\u{fffd}', 'λ']
        .map(|odd| odd.to_string().into_bytes());
    let bytes = (1..=u8::MAX).filter(|byte| !b"./".contains(byte)).map(|byte| vec![byte]);
    let mixtures = [&b"\"\""[..], b"\r\n", b"a\\\"\\", b"\"\\x22\"", b"\xce\"\xbb", b"e\xcc\x81", b"{- --"]
        .map(Vec::from);
    let mut fixture = Fixture::new();
    let mut expected = String::new();
    for (number, name) in bytes.chain(characters).chain(mixtures).enumerate() {
        let directory = fixture.directory.path().join(std::ffi::OsStr::from_bytes(&name));
        fs::create_dir(&directory).unwrap();
        fs::write(directory.join("library.lam"), format!("x{number} = y{number}")).unwrap();
        fs::write(directory.join("main.lam"), "import \"library.lam\"").unwrap();
        fixture.repl.load(&directory.join("main.lam"), &mut lamnorm::session::Transcript::default()).unwrap();
        expected += &format!("y{number}\n");
    }
    let question = expected.replace('y', "x");
    assert_eq!(fixture.say(&question), expected);
    fixture.say(":save @/saved.lam");
    fixture.say(":reset\n:load @/saved.lam");
    assert_eq!(fixture.say(&question), expected);
}

#[test]
#[cfg(unix)]
fn an_import_has_escapes_only_between_quotes() {
    let mut fixture = Fixture::new();
    fixture.write("q\"d/a.lam", r#"import "b.lam""#);
    fixture.write("q\"d/b.lam", "quote = one");
    fixture.write(r"c\x22\n\", "backslash = two");
    fixture.say(":load @/q\"d/a.lam\nimport \"@/c\\x22\\n\\\"\n:save @/s.lam");
    let imports = ["import prelude", r#"import "q"\x22"d/b.lam""#, r#"import "c\x22\n\""#];
    assert_eq!(fixture.read("s.lam").lines().collect::<Vec<_>>(), imports);
    fixture.say(":reset\n:load @/s.lam");
    assert_eq!(fixture.say("quote; backslash"), "one\ntwo\n");
    for bad in [r#"import "a"\x2"b""#, r#"import "a"\xzz"b""#, r#"import "a"\x22"#] {
        assert!(fixture.say(bad).contains("expected the end of the statement"), "{bad}");
    }
}

#[test]
fn reloading_is_loading_afresh() {
    let mut fixture = Fixture::new();
    fixture.write("library.lam", "helper = imported");
    fixture.write("a.lam", r#"import "library.lam"; word = \ab. ab helper"#);
    fixture.write("b.lam", "other = before");
    fixture.say(":load @/a.lam\n:load @/b.lam\nword = retyped; mine = kept\n:set letters on");
    fixture.write("a.lam", r"word = \ab. ab helper");
    fs::remove_file(fixture.path("library.lam")).unwrap();
    assert_eq!(
        fixture.say(":reload\n:set letters off\nword x; mine"),
        "loaded 1 definition from @/a.lam, replacing what was typed for `word`\n\
         loaded 1 definition from @/b.lam\nx helper\nkept\n"
    );

    fixture.write("a.lam", "word = (");
    fixture.write("b.lam", "other = new");
    assert!(fixture.say(":reload").contains("kept the definitions from @/a.lam"));
    assert_eq!(fixture.say("word x; other"), "x helper\nnew\n");

    fs::remove_file(fixture.path("a.lam")).unwrap();
    assert!(fixture.say(":reload").contains("dropped the definitions from @/a.lam"));
    assert_eq!(fixture.say("word; other"), "word\nnew\n");
}

#[test]
#[cfg(all(unix, feature = "cli"))]
fn a_tilde_is_the_home_directory() {
    let home = crate::common::command::directory(&[
        ("a.lam", "at-home"),
        ("lines", ":load ~/a.lam\n:load a::: b\n"),
    ]);
    let lines = fs::File::open(home.path().join("lines")).unwrap();
    let output =
        crate::common::command::lamnorm().arg("repl").env("HOME", home.path()).stdin(lines).output().unwrap();
    assert_eq!(output.stdout, b"at-home\n");
    assert!(output.stderr.ends_with(b"error: cannot read a::: b: there is no such file\n"));
}

#[test]
fn assertions_and_derivations_are_saved_once_each() {
    let mut fixture = Fixture::new();
    fixture.write("a.lam", "own = I\nassert own a == a\nconf loaded: own a =n> a");
    fixture.say(":load @/a.lam\nassert K a b ==\n  a\nconf mine: a =b> b\n\neval gone: a\n\n:forget gone");
    fixture.say("assert I f == f");
    fixture.say("  b");
    fixture.say("eval mine: own a\n=d> (\\x. x) a\n=b:s> a\n\nassert own a == a");
    assert!(fixture.say(":save @/s.lam").contains("saved 1 definition and 5 checks"));
    let checks = "assert own a == a\nconf loaded :\n  own a\n  =n> a\nassert K a b == a\n\
        eval mine :\n  own a\n  =d> (\\x. x) a\n  =b:s> a\nassert I f == f\n  b\n";
    assert_eq!(fixture.read("s.lam"), format!("import prelude\nown = I\n{checks}"));
    assert!(fixture.say(":reset\n:load @/s.lam").contains("-- mine: ok"));
    fixture.say(":save @/t.lam");
    assert_eq!(fixture.read("t.lam"), fixture.read("s.lam"));
}

#[test]
fn what_was_last_shown_is_written_in_the_current_format() {
    let mut fixture = Fixture::new();
    assert!(fixture.say(":write @/out").contains("nothing has been shown"));
    for (lines, what, start) in [
        ("add 1 2\ntwo = 2\n:set format value", "result", "3\n"),
        (":set format svg", "result", "<svg "),
        (
            ":set format named\n:trace I a\nI = changed\n:set format proof",
            "derivation",
            "eval line-1 :\n  I a\n  =d> (λx. x) a\n",
        ),
        (":set format default\n:graph K a", "graph", "digraph reductions {"),
        (":step K a b\n\n:done", "derivation", "K a b  -- 0: start\n(λx y. x) a b  -- 1: unfold K\n"),
    ] {
        fixture.say(lines);
        let said = fixture.say(":write @/out");
        assert!(said.starts_with(&format!("wrote the {what} to @/out")), "{said}");
        assert!(fixture.read("out").starts_with(start), "{}", fixture.read("out"));
    }
    assert_eq!(fixture.read("out.bak"), "3\n");
    let before = fixture.read("out");
    assert!(fixture.say("free\n:set format blc\n:write @/out").contains("cannot be written as `blc`"));
    assert_eq!(fixture.read("out"), before);
    assert_eq!(fixture.say(":set format named\n:w K a"), "λb. a\n");
}

#[test]
fn several_names_are_forgotten_or_shown_together() {
    let mut fixture = Fixture::new();
    fixture.write("my file.lam", "d = 4");
    fixture.say("a = 1; b = 2; \"c c\" = 3\n:load @/my file.lam");
    assert_eq!(fixture.say(":show a b"), "a = 1\nb = 2\n");
    assert!(fixture.say(":forget a missing").contains("no definition, rule or loaded file `missing`"));
    assert_eq!(fixture.say(":forget a b \"c c\"\n:forget @/my file.lam\n:list"), "import prelude\n");
}
