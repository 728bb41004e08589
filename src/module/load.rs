//! Reading a source, and the files that it imports.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use crate::budget::Limits;
use crate::module::file::Module;
use crate::options::{Notation, Options};
use crate::source::{Diagnostic, Input, Problem, Source, Span, abbreviate};
use crate::syntax::{self, Dialect, Import, Script, Statement, blc};

pub fn prelude() -> Arc<Module> {
    static PRELUDE: LazyLock<Arc<Module>> = LazyLock::new(|| {
        let text = include_str!("prelude.lam").to_owned();
        Arc::new(
            Module::of_text("<prelude>", text, Vec::new(), &Limits::default()).expect("the prelude is valid"),
        )
    });
    Arc::clone(&PRELUDE)
}

/// Remembers the files that it has imported, so that each is read once.
#[derive(Debug, Default)]
pub struct Loader {
    files: FxHashMap<PathBuf, Arc<Module>>,
}

/// A source that is parsed, and waits for its imports.
struct Waiting {
    source: Source,
    script: Script,
    identity: Option<PathBuf>,
    imports: Vec<Arc<Module>>,
    /// The import statements still to load, last first.
    wanted: Vec<(Import, Span)>,
}

impl Loader {
    /// Reads `input` as a module that imports `imports` before whatever it names itself.
    pub fn load(
        &mut self,
        input: Input,
        imports: Vec<Arc<Module>>,
        options: &Options,
    ) -> Result<Module, Diagnostic> {
        let mut importers = Vec::<Waiting>::new();
        let mut current = Waiting { imports, ..Waiting::parse(input, options.notation, options)? };
        loop {
            match current.wanted.pop() {
                Some((Import::Library, span)) => current.imports.push(library(&current.source, span)?),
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
                        chain().position(|waiting| waiting.identity.as_ref() == Some(&identity))
                    {
                        return Err(imported_here(cycle(chain().skip(first))));
                    }
                    let input = Input::open(&path).map_err(imported_here)?;
                    let imported = Waiting::parse(input, None, options)?;
                    importers.push(std::mem::replace(&mut current, imported));
                }
                None => {
                    let module = Module::new(current.source, current.script, current.imports)?;
                    module.check_rules(&options.limits)?;
                    let Some(importer) = importers.pop() else { return Ok(module) };
                    let module = Arc::new(module);
                    self.files.extend(current.identity.map(|identity| (identity, Arc::clone(&module))));
                    current = importer;
                    current.imports.push(module);
                }
            }
        }
    }
}

impl Waiting {
    fn parse(input: Input, notation: Option<Notation>, options: &Options) -> Result<Self, Diagnostic> {
        let notation = Notation::of(&input, notation);
        let identity = input.path.as_deref().map(identify);
        let (script, source) = if notation == Notation::Blc8 {
            (
                blc::parse_packed(&input, &options.limits)?.0,
                Source::new(input.name, input.path, String::new()),
            )
        } else {
            let source = input.decode()?;
            let dialect = Dialect { letters: options.letters, ..Dialect::default() };
            let script = match notation {
                Notation::Blc => blc::parse_text(&source, &options.limits)?,
                _ => syntax::parse(&source, dialect, &options.limits)?,
            };
            (script, source)
        };
        let wanted = script.statements.iter().rev().filter_map(|&statement| match statement {
            Statement::Import(kind, span) => Some((kind, span)),
            _ => None,
        });
        Ok(Self { wanted: wanted.collect(), source, script, identity, imports: Vec::new() })
    }

    /// The file that the quoted path at `span` names, relative to this source.
    fn path_of(&self, span: Span) -> PathBuf {
        let directory = self.source.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        directory.join(self.source.slice(span).trim_matches('"'))
    }
}

/// The one name of a file that has several.
fn identify(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn library(source: &Source, span: Span) -> Result<Arc<Module>, Diagnostic> {
    let name = abbreviate(source.slice(span));
    if name == "prelude" {
        return Ok(prelude());
    }
    Err(Diagnostic::new(Problem::Meaning, format!("there is no library called `{name}`"))
        .at(source, span, "")
        .with_help(Some(format!("write `import prelude`, or for a file `import \"{name}.lam\"`"))))
}

fn cycle<'a>(files: impl Iterator<Item = &'a Waiting>) -> Diagnostic {
    let mut names: Vec<&str> = files.map(|waiting| waiting.source.name.as_str()).collect();
    names.extend(names.first().copied());
    if names.len() > 8 {
        names.splice(4..names.len() - 3, ["…"]);
    }
    Diagnostic::new(Problem::Meaning, format!("these files import each other: {}", names.join(" → ")))
}
