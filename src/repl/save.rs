//! `:save`, which never loses what a file held, and `:list`, which shows what it would write.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::files::definitions;
use super::{Failure, Repl, refusal};
use crate::report::Console;
use crate::scope::{Flattener, identify};
use crate::source::{Diagnostic, Problem, abbreviate};

/// More symbolic links in a row than this are taken for a cycle, as they are by Linux.
const MOST_LINKS: usize = 40;

impl Repl {
    pub(super) fn save(&mut self, path: &Path, console: &mut dyn Console) -> Result<(), Failure> {
        let name = path.display();
        let unwritable = |error| Diagnostic::new(Problem::File, format!("cannot write {name}: {error}"));
        let target = identify(&follow_links(path).map_err(unwritable)?);
        if self.session.scope.imports_file(&target) {
            return Err(refusal(
                format!("{name} is imported, so saving there would lose it"),
                "choose another name",
            ));
        }
        let (text, count) = self.flattened(target.parent().unwrap_or(&target), console)?;
        let mut note = format!("saved {} to {name}", definitions(count));
        if let Some(backup) = back_up(&target, &text).map_err(unwritable)? {
            // The backup lies beside the real file, which is somewhere else if `path` is a link.
            let beside_path = path.with_file_name(backup.file_name().unwrap_or_default());
            let shown = if identify(&beside_path) == backup { beside_path } else { backup };
            note += &format!("; what it held is now in {}", shown.display());
        }
        replace(&target, &text).map_err(unwritable)?;
        self.needs_save_warning = false;
        console.note(&note);
        Ok(())
    }

    /// The scope as a file in `directory`, and the number of its definitions and rules.
    pub(super) fn flattened(
        &self,
        directory: &Path,
        console: &mut dyn Console,
    ) -> Result<(String, usize), Failure> {
        let mut flattener = Flattener::new(&self.session.scope, &self.session.options.limits);
        let text = flattener.file(directory)?;
        for (old, new) in &flattener.renamed_free {
            let (old, new) = (abbreviate(old), abbreviate(new));
            console
                .note(&format!("the free variable `{old}` is written `{new}`, since `{old}` is defined too"));
        }
        Ok((text, flattener.count))
    }
}

/// The path that `path` leads to, even if no file is there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(link) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(&path).join(link);
    }
    Err(io::Error::other("it is a link that leads back to itself"))
}

/// Copies `target` to a new file beside it, unless `text` keeps all that it holds. Returns the copy's
/// path. Fails if `target` may not be replaced.
fn back_up(target: &Path, text: &str) -> io::Result<Option<PathBuf>> {
    let Ok(old) = fs::metadata(target) else { return Ok(None) };
    if !old.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    // Renaming over a file needs no permission on the file itself, so that is asked for here.
    if old.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    File::options().write(true).open(target)?;
    let held = fs::read(target)?;
    if text.as_bytes().starts_with(&held) {
        return Ok(None);
    }
    let mut number = 1_u64;
    loop {
        let backup =
            target.with_added_extension(if number == 1 { "bak".to_owned() } else { format!("bak{number}") });
        match write_new(&backup, &held, target) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            written => return written.map(|()| Some(backup)),
        }
    }
}

/// Replaces the contents of `target` atomically, by renaming a temporary file.
fn replace(target: &Path, text: &str) -> io::Result<()> {
    let draft = target.with_added_extension(format!("{}.tmp", std::process::id()));
    write_new(&draft, text.as_bytes(), target)?;
    fs::rename(&draft, target).inspect_err(|_| _ = fs::remove_file(&draft))
}

/// Writes a file that does not exist yet, with the permissions of `model` if that does.
fn write_new(path: &Path, bytes: &[u8], model: &Path) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    let permitted = fs::metadata(model).map_or(Ok(()), |model| file.set_permissions(model.permissions()));
    let written = permitted.and_then(|()| file.write_all(bytes)).and_then(|()| file.sync_all());
    written.inspect_err(|_| _ = fs::remove_file(path))
}
