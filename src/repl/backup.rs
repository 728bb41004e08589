//! Writing a file without losing what it held.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Failure, refusal};
use crate::scope::{Scope, identify};
use crate::source::{Diagnostic, Problem};

/// More symbolic links in a row than this are taken for a cycle, as they are by Linux.
const MOST_LINKS: usize = 40;

/// A file that is to be written.
pub struct Destination<'a> {
    /// The path as the user gave it.
    path: &'a Path,
    /// The canonical path of the file that it leads to.
    pub target: PathBuf,
}

impl<'a> Destination<'a> {
    /// Refuses a file that `scope` imports.
    pub fn new(path: &'a Path, scope: &Scope) -> Result<Self, Failure> {
        let target = identify(&follow_links(path).map_err(|error| unwritable(path, &error))?);
        if scope.imports_file(&target) {
            let message = format!("{} is imported, so saving there would lose it", path.display());
            return Err(refusal(message, "choose another name"));
        }
        Ok(Self { path, target })
    }

    /// Writes `text`, and returns the words that say where it went and where the old text is.
    pub fn write(&self, text: &str) -> Result<String, Diagnostic> {
        let path = self.path;
        let mut words = format!("to {}", self.path.display());
        if let Some(backup) = back_up(&self.target, text).map_err(|error| unwritable(path, &error))? {
            // The backup lies beside the real file, which is somewhere else if `path` is a link.
            let beside_path = path.with_file_name(backup.file_name().unwrap_or_default());
            let shown = if identify(&beside_path) == backup { beside_path } else { backup };
            words += &format!("; what it held is now in {}", shown.display());
        }
        replace(&self.target, text).map(|()| words).map_err(|error| unwritable(path, &error))
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::new(Problem::File, format!("cannot write {}: {error}", path.display()))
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
