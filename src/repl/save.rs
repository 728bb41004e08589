//! `:save`, and `:list`, which shows what it would write.

use std::path::Path;

use super::backup::Destination;
use super::files::counted;
use super::{Failure, Repl};
use crate::report::Console;
use crate::scope::Flattener;
use crate::source::abbreviate;

impl Repl {
    pub(super) fn save(&mut self, path: &Path, console: &mut dyn Console) -> Result<(), Failure> {
        let destination = Destination::new(path, &self.session.scope)?;
        let (text, contents) =
            self.flattened(destination.target.parent().unwrap_or(&destination.target), console)?;
        console.note(&format!("saved {contents} {}", destination.write(&text)?));
        self.needs_save_warning = false;
        Ok(())
    }

    /// The scope as a file in `directory`, and the words that say how much is in it.
    pub(super) fn flattened(
        &self,
        directory: &Path,
        console: &mut dyn Console,
    ) -> Result<(String, String), Failure> {
        let mut flattener = Flattener::new(&self.session.scope, &self.session.options.limits);
        let text = flattener.file(directory)?;
        for (old, new) in &flattener.renamed_free {
            let old = abbreviate(old);
            let new = abbreviate(new);
            console
                .note(&format!("the free variable `{old}` is written `{new}`, since `{old}` is defined too"));
        }
        let mut contents = counted(flattener.count, "definition");
        if self.session.scope.has_typed_checks() {
            contents += &format!(" and {}", counted(flattener.check_count, "check"));
        }
        Ok((text, contents))
    }
}
