//! `:load`, `:reload` and `:save`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::scope::absolute;
use super::{Failure, Repl, refusal, report};
use crate::module::load::Loader;
use crate::options::Options;
use crate::report::console::Console;
use crate::source::{Diagnostic, Input, Problem};

impl Repl {
    /// Runs a file and keeps its definitions, as `:load` does. If it cannot be read, nothing changes.
    ///
    /// # Errors
    /// Only if the console's output fails.
    pub fn load(&mut self, path: &Path, console: &mut dyn Console) -> io::Result<()> {
        report(self.load_file(path, console), console)
    }

    pub(super) fn load_file(&mut self, path: &Path, console: &mut dyn Console) -> Result<(), Failure> {
        let module = Loader::default()
            .load(Input::open(path)?, Vec::new(), &self.options)
            .map_err(Diagnostic::finished)?;
        let count = module.definitions().count() + module.own_rules().count();
        self.run(module, &self.options.clone(), console)?;
        console.note(&format!("loaded {} from {}", definitions(count), path.display()));
        Ok(())
    }

    pub(super) fn reload(&mut self, console: &mut dyn Console) -> Result<(), Failure> {
        let imported: Vec<_> = self.scope.imports.iter().filter_map(|(path, _)| path.clone()).collect();
        if imported.is_empty() && self.scope.loaded.is_empty() {
            return Err(refusal("no file has been loaded", "load one with `:load FILE`"));
        }
        let options = Options { notation: None, ..self.options.clone() };
        for path in imported {
            // A file that is gone may no longer be wanted, and the files loaded next will tell.
            match Input::open(path).and_then(|input| Loader::default().load(input, Vec::new(), &options)) {
                Ok(module) => self.scope.import(Arc::new(module)),
                Err(error) => console.diagnostic(&error),
            }
        }
        self.scope.loaded.clone().iter().try_for_each(|path| self.load_file(path, console))
    }

    pub(super) fn save(&mut self, path: &Path, console: &mut dyn Console) -> Result<(), Failure> {
        let (target, name) = (absolute(path), path.display());
        let mut imported = self
            .scope
            .imports
            .iter()
            .flat_map(|(_, module)| [&**module].into_iter().chain(module.imported()));
        if imported.any(|module| module.source.path.as_deref().map(absolute).as_ref() == Some(&target)) {
            return Err(refusal(
                format!("{name} is imported, so saving there would lose it"),
                "choose another name",
            ));
        }
        replace(&target, &self.scope.text(target.parent().unwrap_or(&target)))
            .map_err(|error| Diagnostic::new(Problem::File, format!("cannot write {name}: {error}")))?;
        console.note(&format!("saved {} to {name}", definitions(self.scope.entry_count())));
        Ok(())
    }
}

fn definitions(count: usize) -> String {
    format!("{count} definition{}", if count == 1 { "" } else { "s" })
}

/// Gives `target` this text, or else leaves it as it was.
fn replace(target: &Path, text: &str) -> io::Result<()> {
    let old = fs::metadata(target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let draft = target.with_added_extension(format!("{}.tmp", std::process::id()));
    let mut file = File::create_new(&draft)?;
    let written = old.into_iter().try_for_each(|old| file.set_permissions(old.permissions()));
    let written = written.and_then(|()| file.write_all(text.as_bytes())).and_then(|()| file.sync_all());
    written.and_then(|()| fs::rename(&draft, target)).inspect_err(|_| _ = fs::remove_file(&draft))
}
