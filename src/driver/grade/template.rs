//! The file that a teacher hands out: its questions, and the definitions that it leaves to the student.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use crate::driver::Session;
use crate::lint::near_miss;
use crate::options::Options;
use crate::scope::{Context, Declaration, Module, Scope};
use crate::source::{Diagnostic, Input, Problem, abbreviate};
use crate::syntax::Statement;
use crate::term::{is_integer, numeral};

pub struct Template {
    pub session: Session,
    layer: usize,
    pub questions: Vec<Question>,
    pub open: IndexSet<String>,
    /// Every name that is used in the template or in its imports, and that no binder binds.
    used: FxHashSet<String>,
}

/// A derivation or an assertion of the template.
pub struct Question {
    pub name: String,
    pub statement: Statement,
}

impl Template {
    pub fn read(input: Input, open: &[String], options: Options) -> Result<Self, Diagnostic> {
        let mut session = Session::new(options);
        let layer = session.add(input)?;
        let context = session.scope.layer_context(&session.scope.layers()[layer]);
        let questions = questions(context.module)?;
        let open = open_definitions(context, open)?;
        let used = context.files().into_iter().flat_map(|file| {
            let script = &file.module.script;
            script.all_mentions().iter().map(|mention| script.name(mention.symbol).to_owned())
        });
        let used = used.collect();
        Ok(Self { session, layer, questions, open, used })
    }

    pub fn context(&self) -> Context<'_> {
        self.context_in(&self.session.scope)
    }

    /// The template's context in `scope`, which is a copy of its own with more declared.
    pub fn context_in<'m>(&self, scope: &'m Scope) -> Context<'m> {
        scope.layer_context(&scope.layers()[self.layer])
    }

    /// Whether a definition of `name` could change the meaning of anything in the template.
    pub fn has(&self, name: &str) -> bool {
        numeral(name).is_some() || self.used.contains(name) || !self.context().is_free(name)
    }
}

fn questions(module: &Module) -> Result<Vec<Question>, Diagnostic> {
    let mut taken: FxHashSet<String> = module
        .queries()
        .filter_map(|statement| module.derivation_name(statement))
        .map(str::to_owned)
        .collect();
    let question = |statement: Statement| {
        let name = module.derivation_name(statement).map(str::to_owned).unwrap_or_else(|| {
            let (line, _) = module.source.line_at(statement.span().start);
            let mut name = format!("line-{line}");
            for number in 2.. {
                if taken.insert(name.clone()) {
                    break;
                }
                name = format!("line-{line}-{number}");
            }
            name
        });
        Question { name, statement }
    };
    let questions: Vec<_> = module.queries().filter(|statement| statement.is_check()).map(question).collect();
    if questions.is_empty() {
        return Err(Diagnostic::new(
            Problem::Meaning,
            format!("the template {} has no questions", module.source.name),
        )
        .with_help(Some("each `eval`, `conf` and `assert` is a question")));
    }
    Ok(questions)
}

/// The definitions that are `named`, and those whose body is one undefined name.
fn open_definitions(context: Context<'_>, named: &[String]) -> Result<IndexSet<String>, Diagnostic> {
    let Module { source, script, .. } = context.module;
    let own: IndexMap<&str, Declaration<'_>> =
        context.own_definitions().map(|definition| (definition.name(), definition)).collect();
    if let Some(name) = named.iter().find(|name| !own.contains_key(name.as_str())) {
        let message =
            format!("`{}` cannot be open, since {} has no definition of it", abbreviate(name), source.name);
        let help = near_miss(name, own.keys().copied()).map(|near| format!("did you mean `{near}`?"));
        return Err(Diagnostic::new(Problem::Meaning, message).with_help(help));
    }
    // A name that a rule mentions has a meaning without a definition.
    let in_rules = context.names_in_rules();
    let is_undefined = |name: &str| {
        context.is_free(name) && numeral(name).is_none() && !is_integer(name) && !in_rules.contains(name)
    };
    let is_blank =
        |definition: Declaration<'_>| script.lone_name(definition.value()).is_some_and(is_undefined);
    let open = own
        .iter()
        .filter(|&(name, &definition)| is_blank(definition) || named.iter().any(|open| open == name));
    Ok(open.map(|(&name, _)| name.to_owned()).collect())
}
