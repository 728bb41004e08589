//! Reading a source, and the files that it imports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::context::Context;
use super::file::Module;
use super::library::Library;
use crate::budget::Limits;
use crate::options::{Notation, Options};
use crate::source::{Diagnostic, Input, Problem, Source, Span, abbreviate};
use crate::syntax::{self, Dialect, Import, Script, Statement, blc, unquote_path};
use crate::system::files::{expand_home, identify, is_special};

/// The options that decide how a source is parsed. They are kept for `:reload`.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    /// With none, the extension decides.
    pub notation: Option<Notation>,
    pub letters: bool,
    /// Whether the source is one term, which no line break ends.
    pub is_term: bool,
}

impl From<&Options> for ReadOptions {
    fn from(options: &Options) -> Self {
        Self { notation: options.notation, letters: options.letters, is_term: false }
    }
}

/// Remembers the files that it has imported, so that each is read once.
#[derive(Debug, Default)]
pub struct Loader {
    files: FxHashMap<PathBuf, Arc<Module>>,
    refuses_files: bool,
    /// In an editor, the text of each open file by its canonical path.
    buffers: Option<FxHashMap<PathBuf, Arc<str>>>,
}

/// A source that is parsed, and waits for its imports.
struct PendingModule {
    source: Source,
    script: Script,
    identity: Option<PathBuf>,
    imports: Vec<Arc<Module>>,
    /// The import statements still to load, last first.
    wanted: Vec<(Import, Span)>,
}

impl Loader {
    /// A loader that imports only the built-in libraries.
    pub fn without_files() -> Self {
        Self { refuses_files: true, ..Self::default() }
    }

    /// A loader that reads these texts in place of their files.
    #[cfg(feature = "cli")]
    pub fn with_buffers(buffers: FxHashMap<PathBuf, Arc<str>>) -> Self {
        Self { buffers: Some(buffers), ..Self::default() }
    }

    fn open(&self, path: &Path, identity: &Path) -> Result<Input, Diagnostic> {
        let name = path.display().to_string();
        match self.buffers.as_ref().map(|buffers| buffers.get(identity)) {
            Some(Some(text)) => Ok(Input { path: Some(path.to_owned()), ..Input::new(name, &**text) }),
            // An editor cannot wait for a pipe or a device, least of all for its own connection.
            Some(None) if is_special(path) => {
                Err(Diagnostic::unreadable(&name, "it is not an ordinary file"))
            }
            _ => Input::open(path),
        }
    }

    /// Reads `input` and what it imports. The imports are checked, and the module itself is not, since that
    /// depends on its context. `is_defined` tells which names that context defines.
    pub fn load(
        &mut self,
        input: Input,
        read_options: ReadOptions,
        is_defined: &dyn Fn(&str) -> bool,
        limits: &Limits,
    ) -> Result<Module, Diagnostic> {
        let mut importers = Vec::<PendingModule>::new();
        let mut current = PendingModule::parse(input, read_options, limits)?;
        loop {
            match current.wanted.pop() {
                Some((Import::Library, span)) => current.imports.push(library(&current.source, span)?),
                Some((Import::File, span)) if self.refuses_files => {
                    return Err(Diagnostic::new(Problem::File, "this text may not import files")
                        .at(&current.source, span, "")
                        .with_help(Some("`Evaluator::with_file_imports` allows it")));
                }
                Some((Import::File, span)) => {
                    let path = current.path_of(span);
                    let identity = identify(&path);
                    if let Some(module) = self.files.get(&identity) {
                        current.imports.push(Arc::clone(module));
                        continue;
                    }
                    let imported_here = |error: Diagnostic| error.at(&current.source, span, "imported here");
                    let chain = || importers.iter().chain([&current]);
                    if let Some(first) =
                        chain().position(|pending| pending.identity.as_ref() == Some(&identity))
                    {
                        return Err(imported_here(cycle(chain().skip(first))));
                    }
                    let input = self.open(&path, &identity).map_err(imported_here)?;
                    let imported = PendingModule::parse(
                        input,
                        ReadOptions { letters: read_options.letters, ..ReadOptions::default() },
                        limits,
                    )?;
                    importers.push(std::mem::replace(&mut current, imported));
                }
                None => {
                    let Some(importer) = importers.pop() else { return current.finish(is_defined, limits) };
                    let module = Arc::new(current.finish(&|_| false, limits)?);
                    Context::imported(&module).check(limits)?;
                    self.files
                        .extend(module.identity.clone().map(|identity| (identity, Arc::clone(&module))));
                    current = importer;
                    current.imports.push(module);
                }
            }
        }
    }
}

impl PendingModule {
    fn parse(input: Input, read_options: ReadOptions, limits: &Limits) -> Result<Self, Diagnostic> {
        let notation = Notation::of(&input, read_options.notation);
        let identity = input.path.as_deref().map(identify);
        let (script, source) = match notation {
            Notation::Blc8 => {
                (blc::parse_packed(&input, limits)?.0, Source::new(input.name, input.path, String::new()))
            }
            Notation::Blc => {
                let source = input.decode().map_err(|error| error.with_help(Some(blc::PACKED)))?;
                (blc::parse_text(&source, limits)?, source)
            }
            Notation::Lam | Notation::DeBruijn => {
                let letters = read_options.letters;
                let nameless = notation == Notation::DeBruijn;
                let dialect =
                    Dialect { letters, nameless, ignores_lines: read_options.is_term, is_pattern: false };
                let source = input.decode()?;
                (syntax::parse(&source, dialect, limits)?, source)
            }
        };
        let wanted = script.statements.iter().rev().filter_map(|&statement| match statement {
            Statement::Import(kind, span) => Some((kind, span)),
            _ => None,
        });
        Ok(Self { wanted: wanted.collect(), source, script, identity, imports: Vec::new() })
    }

    /// Makes the module, once its imports are loaded.
    fn finish(self, is_defined: &dyn Fn(&str) -> bool, limits: &Limits) -> Result<Module, Diagnostic> {
        let mut module = Module::new(self.source, self.script, self.imports)?;
        if !module.script.dialect.letters {
            return Ok(module);
        }
        // Which words stay whole depends on the definitions and the imports, so the text is parsed again.
        let is_defined = |name: &str| !Context::imported(&module).is_free(name) || is_defined(name);
        let script =
            syntax::parse_with_definitions(&module.source, module.script.dialect, &is_defined, limits)?;
        Module::new(std::mem::take(&mut module.source), script, std::mem::take(&mut module.imports))
    }

    /// The file that the quoted path at `span` names, relative to this source.
    fn path_of(&self, span: Span) -> PathBuf {
        let directory = self.source.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        expand_home(directory, &unquote_path(self.source.slice(span)))
    }
}

fn library(source: &Source, span: Span) -> Result<Arc<Module>, Diagnostic> {
    let name = abbreviate(source.slice(span));
    if let Ok(library) = name.parse::<Library>() {
        return Ok(library.module());
    }
    Err(Diagnostic::new(Problem::Meaning, format!("there is no library called `{name}`"))
        .at(source, span, "")
        .with_help(Some(format!(
            "write `import prelude` or `import integers`, or for a file `import \"{name}.lam\"`"
        ))))
}

fn cycle<'a>(files: impl Iterator<Item = &'a PendingModule>) -> Diagnostic {
    /// A long cycle is shown by this many files at its start and at its end, to keep the message short.
    const FIRST: usize = 4;
    const LAST: usize = 3;
    let mut names: Vec<&str> = files.map(|pending| pending.source.name.as_str()).collect();
    names.extend(names.first().copied());
    if names.len() > FIRST + 1 + LAST {
        names.splice(FIRST..names.len() - LAST, ["…"]);
    }
    Diagnostic::new(Problem::Meaning, format!("these files import each other: {}", names.join(" → ")))
}
