//! `:load`, `:reload` and `:save`, which must lose nothing.

use std::fs;

use crate::common::repl::{repl, say};
use lamnorm::session::{Options, Repl};

/// A REPL and a directory, which is written `@` in what it is told and in what it says.
struct Desk {
    repl: Repl,
    directory: tempfile::TempDir,
}

impl Desk {
    fn new() -> Self {
        let mut desk = Self { repl: repl(), directory: tempfile::tempdir().unwrap() };
        desk.say(":set format named");
        desk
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
    let mut desk = Desk::new();
    desk.write("library.lam", "base = old");
    desk.write("main.lam", "import \"library.lam\"\nwrapped = f\n  base\ngone = g");
    desk.write("broken.lam", "wrapped = lost\n(");

    desk.say("mine = h wrapped\n:load @/main.lam");
    assert!(desk.say(":load @/broken.lam").contains("expected a term"));
    assert_eq!(desk.say("mine"), "h (f old)\n");

    desk.write("library.lam", "base = new");
    desk.write("main.lam", "import \"library.lam\"\nwrapped = f\n  base");
    desk.say(":reload");
    assert_eq!(desk.say("mine; gone"), "h (f new)\ngone\n");

    assert!(desk.say(":save @/library.lam").contains("is imported"));
    assert!(desk.say(":save @/no/such.lam").starts_with("cannot write"));
    desk.say(":save @/saved.lam");
    let saved = "import prelude\nimport \"library.lam\"\nmine = h wrapped\nwrapped = f\n  base\n";
    assert_eq!(desk.read("saved.lam"), saved);
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 4);
    desk.repl = Repl::new(Options::default());
    assert!(desk.say(":load @/saved.lam\nI mine").ends_with("h (f new)  -- mine\n"));
}

#[test]
fn saving_keeps_what_the_file_held() {
    let mut desk = Desk::new();
    let homework = "-- my notes\na = x\nassert a == x\n";
    desk.write("hw.lam", homework);
    desk.write("hw.lam.bak", "older");
    desk.say(":load @/hw.lam");
    assert_eq!(
        desk.say(":save @/hw.lam"),
        "saved 1 definition to @/hw.lam; what it held is now in @/hw.lam.bak2\n"
    );
    assert_eq!([desk.read("hw.lam.bak"), desk.read("hw.lam.bak2")], ["older", homework]);
    // Adding to the end loses nothing, so it needs no backup.
    assert_eq!(desk.say("b = y\n:save \"@/hw.lam\" -- again"), "saved 2 definitions to @/hw.lam\n");
}

#[test]
#[cfg(unix)]
fn saving_respects_permissions_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let mut desk = Desk::new();
    desk.write("locked.lam", "kept");
    fs::set_permissions(desk.path("locked.lam"), fs::Permissions::from_mode(0o444)).unwrap();
    assert_eq!(desk.say("a = x\n:save @/locked.lam"), "cannot write @/locked.lam: it is read-only\n");
    assert_eq!(desk.read("locked.lam"), "kept");

    symlink("real.lam", desk.path("link.lam")).unwrap();
    desk.say(":save @/link.lam");
    assert!(desk.path("link.lam").is_symlink() && desk.read("real.lam").ends_with("a = x\n"));
    symlink("loop.lam", desk.path("loop.lam")).unwrap();
    assert!(desk.say(":save @/loop.lam").starts_with("cannot write"));
}

#[test]
fn a_saved_file_is_portable_and_means_the_same() {
    let mut desk = Desk::new();
    desk.write("lib/b.lam", "h = one");
    desk.write("lib/c.lam", "h = two");
    desk.write("first.lam", "import \"lib/b.lam\"; p = h");
    desk.write("out/second.lam", "import \"../lib/c.lam\"; q = h");
    desk.say(":load @/first.lam\n:load @/out/second.lam\nf y; z = it\n:set from debruijn\nf = λ λ 1 q");
    assert_eq!(desk.say("p; q; z"), "one\ntwo\nf y\n");
    assert!(desk.say(":save @/out/s.lam").starts_with("the free variable `f` is written `f'`"));
    let imports = "import prelude\nimport \"../lib/b.lam\"\nimport \"../lib/c.lam\"\n";
    assert_eq!(
        desk.read("out/s.lam"),
        format!("{imports}p = h'\nq = h\nz = f' y\nf = λx x'. x q\nh' = one\n")
    );
}

#[test]
fn reloading_is_loading_afresh() {
    let mut desk = Desk::new();
    desk.write("library.lam", "helper = imported");
    desk.write("a.lam", r#"import "library.lam"; word = \ab. ab helper"#);
    desk.write("b.lam", "other = before");
    desk.say(":load @/a.lam\n:load @/b.lam\nword = retyped; mine = kept\n:set letters on");
    desk.write("a.lam", r"word = \ab. ab helper");
    fs::remove_file(desk.path("library.lam")).unwrap();
    assert_eq!(
        desk.say(":reload\n:set letters off\nword x; mine"),
        "loaded 1 definition from @/a.lam, replacing what was typed for `word`\n\
         loaded 1 definition from @/b.lam\nx helper\nkept\n"
    );

    desk.write("a.lam", "word = (");
    desk.write("b.lam", "other = new");
    assert!(desk.say(":reload").contains("kept the definitions from @/a.lam"));
    assert_eq!(desk.say("word x; other"), "x helper\nnew\n");

    fs::remove_file(desk.path("a.lam")).unwrap();
    assert!(desk.say(":reload").contains("dropped the definitions from @/a.lam"));
    assert_eq!(desk.say("word; other"), "word\nnew\n");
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
