//! The file that `:save` or `:write` is to replace, and what the user is told about it.

use std::io;
use std::path::{Path, PathBuf};

use super::{Failure, refusal};
use crate::scope::Scope;
use crate::source::{Diagnostic, Problem};
use crate::system::files::{back_up, follow_links, identify, replace};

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
