//! A parsed source with its imports, and what its names refer to.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Limits;
use crate::source::{Diagnostic, Problem, Source, abbreviate};
use crate::syntax::{Dialect, Expression, Mention, Script, Statement, Symbol, check_numeral, parse};

pub struct Module {
    pub source: Source,
    pub script: Script,
    /// A later import shadows an earlier one.
    pub imports: Vec<Arc<Module>>,
    definitions: FxHashMap<Symbol, (Mention, Expression)>,
    /// The names that the left sides of its rules apply. They are free here, whatever an import makes of them.
    constants: FxHashSet<Symbol>,
}

/// A definition, identified by the place where it is made.
#[derive(Clone, Copy)]
pub struct Definition<'m> {
    pub module: &'m Module,
    pub name: Mention,
    pub value: Expression,
}

impl Module {
    /// Fails if a name is defined twice or a numeral is too large.
    pub fn new(source: Source, script: Script, imports: Vec<Arc<Self>>) -> Result<Self, Diagnostic> {
        let (mut definitions, mut rules, mut constants) =
            (FxHashMap::default(), FxHashMap::default(), FxHashSet::default());
        for &statement in &script.statements {
            let (name, first) = match statement {
                Statement::Definition(name, value) => {
                    (name, definitions.insert(name.symbol, (name, value)).map(|(first, _)| first))
                }
                Statement::Rule(name, left, _) => {
                    constants.extend(script.heads(left));
                    (name, rules.insert(name.symbol, name))
                }
                _ => continue,
            };
            if let Some(first) = first {
                let message = format!("`{}` is defined twice", abbreviate(script.name(name.symbol)));
                return Err(Diagnostic::new(Problem::Meaning, message)
                    .at(&source, name.span, "defined again here")
                    .at(&source, first.span, "first defined here")
                    .with_help(Some(
                        "definitions hold in the whole file, so a later one cannot replace an earlier",
                    )));
            }
        }
        let module = Self { source, script, imports, definitions, constants };
        for mention in module.script.all_mentions() {
            let checked = check_numeral(&module.source, &module.script, mention);
            if checked.is_err() && module.resolve(module.script.name(mention.symbol)).is_none() {
                checked?;
            }
        }
        Ok(module)
    }

    /// A module of text that this crate supplies, and that imports nothing by itself.
    pub fn of_text(
        name: &str,
        text: String,
        imports: Vec<Arc<Self>>,
        limits: &Limits,
    ) -> Result<Self, Diagnostic> {
        let source = Source::new(name.to_owned(), None, text);
        let script = parse(&source, Dialect::default(), limits)?;
        Self::new(source, script, imports)
    }

    /// The definition that `name` refers to here.
    pub fn resolve(&self, name: &str) -> Option<Definition<'_>> {
        self.own(name).or_else(|| self.imported().find_map(|module| module.own(name)))?
    }

    /// What this module itself says of `name`, if anything: that it is a definition, or that it is free.
    fn own(&self, name: &str) -> Option<Option<Definition<'_>>> {
        let symbol = self.script.symbol(name)?;
        let definition =
            self.definitions.get(&symbol).map(|&(name, value)| Definition { module: self, name, value });
        (definition.is_some() || self.constants.contains(&symbol)).then_some(definition)
    }

    /// Whether it has a definition or a rule of its own.
    pub fn declares_anything(&self) -> bool {
        !self.definitions.is_empty() || self.own_rules().next().is_some()
    }

    /// Every module that this one imports, directly or not, each before those that it shadows.
    pub fn imported(&self) -> impl Iterator<Item = &Self> {
        let mut pending: Vec<&Self> = self.imports.iter().map(Arc::as_ref).collect();
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            loop {
                let module = pending.pop()?;
                if seen.insert(std::ptr::from_ref(module)) {
                    pending.extend(module.imports.iter().map(Arc::as_ref));
                    return Some(module);
                }
            }
        })
    }

    /// The definitions made here, in order.
    pub fn definitions(&self) -> impl Iterator<Item = Definition<'_>> {
        self.script.statements.iter().filter_map(|&statement| match statement {
            Statement::Definition(name, value) => Some(Definition { module: self, name, value }),
            _ => None,
        })
    }

    /// The definitions that can be used here: its own, and then the imported ones that are not shadowed.
    pub fn visible(&self) -> impl Iterator<Item = Definition<'_>> {
        let all = [self].into_iter().chain(self.imported()).flat_map(Self::definitions);
        all.filter(|&definition| self.resolve(definition.name()) == Some(definition))
    }

    /// The bytes that it holds, with its imports.
    pub fn footprint(&self) -> usize {
        let own = |module: &Self| {
            module.source.text.len() + module.script.footprint() + 48 * module.definitions.capacity()
        };
        own(self) + self.imported().map(own).sum::<usize>()
    }
}

/// Unlinks imports one at a time, since a chain of them can be longer than the stack is deep.
impl Drop for Module {
    fn drop(&mut self) {
        while let Some(import) = self.imports.pop() {
            if let Some(mut last_owner) = Arc::into_inner(import) {
                self.imports.append(&mut last_owner.imports);
            }
        }
    }
}

impl std::fmt::Debug for Module {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Module").field(&self.source.name).finish()
    }
}

impl<'m> Definition<'m> {
    pub fn name(self) -> &'m str {
        self.module.script.name(self.name.symbol)
    }

    fn identity(self) -> (*const Module, Symbol) {
        (self.module, self.name.symbol)
    }
}

impl PartialEq for Definition<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Definition<'_> {}

impl Hash for Definition<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
