//! What has been defined in the REPL.
//!
//! It is kept as the text that `:save` writes, and read again as one module after a change. So a new
//! definition reaches the older ones that use its name, exactly as it will when the saved file is loaded.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use crate::budget::Limits;
use crate::module::file::Module;
use crate::source::Diagnostic;
use crate::syntax::{Expression, Statement};

#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// Each with the file that it is, or with none for the prelude.
    pub imports: Vec<(Option<PathBuf>, Arc<Module>)>,
    entries: IndexMap<Key, Entry>,
    /// The files that `:load` has read.
    pub loaded: Vec<PathBuf>,
    module: Option<Arc<Module>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Key {
    Definition(String),
    Rule(String),
}

#[derive(Clone, Debug)]
struct Entry {
    text: Arc<str>,
    file: Option<PathBuf>,
}

impl Scope {
    pub fn import(&mut self, module: Arc<Module>) {
        let path = module.source.path.as_deref().map(absolute);
        self.imports.retain(|(other, _)| *other != path);
        self.imports.push((path, module));
        self.module = None;
    }

    pub fn drop_prelude(&mut self) {
        self.imports.retain(|(path, _)| path.is_some());
        self.module = None;
    }

    /// Takes in the imports, definitions and rules of `module`, in place of any that came from its file before.
    /// `it` is the text of the last result, which a definition keeps for good.
    pub fn absorb(&mut self, module: &Module, letters: bool, it: Option<&str>) {
        let file = module.source.path.as_deref().map(absolute);
        if let Some(path) = &file {
            self.entries.retain(|_, entry| entry.file != file);
            self.loaded.retain(|loaded| loaded != path);
            self.loaded.push(path.clone());
            self.module = None;
        }
        module.imports.iter().cloned().for_each(|import| self.import(import));
        let script = &module.script;
        let text_of = |expression: Expression| {
            let mut text = module.source.slice(expression.span).to_owned();
            let inside =
                |seam: &&u32| letters && (expression.span.start + 1..expression.span.end).contains(seam);
            for seam in script.seams.iter().rev().filter(inside) {
                text.insert((seam - expression.span.start) as usize, ' ');
            }
            text
        };
        for &statement in &script.statements {
            let (key, text) = match statement {
                Statement::Definition(name, value) => {
                    let (name, uses_it) = (
                        script.name(name.symbol),
                        script.mentions(value).iter().any(|used| script.name(used.symbol) == "it"),
                    );
                    let value = match (it.filter(|_| uses_it && !self.defines("it")), text_of(value)) {
                        (Some(it), value) if value == "it" => it.to_owned(),
                        (Some(it), value) => format!("let it = {it} in {value}"),
                        (None, value) => value,
                    };
                    (Key::Definition(name.to_owned()), format!("{name} = {value}"))
                }
                Statement::Rule(name, left, right) => {
                    let name = script.name(name.symbol);
                    (
                        Key::Rule(name.to_owned()),
                        format!("rule {name}: {} => {}", text_of(left), text_of(right)),
                    )
                }
                _ => continue,
            };
            self.entries.insert(key, Entry { text: text.into(), file: file.clone() });
            self.module = None;
        }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.entries.contains_key(&Key::Definition(name.to_owned()))
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// All of it as a module.
    pub fn module(&mut self, limits: &Limits) -> Result<Arc<Module>, Diagnostic> {
        if let Some(module) = &self.module {
            return Ok(Arc::clone(module));
        }
        let imports = self.imports.iter().map(|(_, module)| Arc::clone(module)).collect();
        let module = Module::of_text("<session>", self.statements(), imports, limits)?;
        module.check_rules(limits)?;
        Ok(Arc::clone(self.module.insert(Arc::new(module))))
    }

    fn statements(&self) -> String {
        self.entries.values().flat_map(|entry| [&*entry.text, "\n"]).collect()
    }

    /// All of it as a file in `directory`.
    pub fn text(&self, directory: &Path) -> String {
        let import = |(path, _): &(Option<PathBuf>, _)| match path {
            Some(path) => format!("import \"{}\"\n", path.strip_prefix(directory).unwrap_or(path).display()),
            None => "import prelude\n".to_owned(),
        };
        self.imports.iter().map(import).chain([self.statements()]).collect()
    }
}

/// The one name of a file, which need not exist yet.
pub fn absolute(path: &Path) -> PathBuf {
    let in_directory =
        || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_directory).unwrap_or_else(|| path.to_owned())
}
