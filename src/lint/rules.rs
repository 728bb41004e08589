//! Rules that are valid, and will not do what their writer expects.

use super::Linter;
use crate::budget::{Limits, Meter};
use crate::scope::{Context, Declaration, Linker, link_rules};
use crate::source::{Diagnostic, abbreviate};
use crate::syntax::{Statement, Style, is_letter};
use crate::term::Pool;

/// One rule that is too general can hide any number of others, so only the first few are reported.
const MOST_UNREACHABLE: usize = 5;

impl<'m> Linter<'m> {
    pub(super) fn rule_warnings(&self) -> Vec<Diagnostic> {
        let is_own = |rule: &Declaration<'m>| std::ptr::eq(rule.context.module, self.context.module);
        let own: Vec<_> = self.rules.iter().copied().filter(is_own).collect();
        let mut warnings = self.unreachable_rules(&own);
        warnings.extend(own.iter().find_map(|&rule| self.trailing_condition(rule)));
        warnings.extend(self.rebound_constant());
        warnings
    }

    /// Rules that never apply, because earlier ones match whatever they do.
    fn unreachable_rules(&self, own: &[Declaration<'m>]) -> Vec<Diagnostic> {
        let head = |rule: &Declaration<'m>| {
            let script = &rule.context.module.script;
            script.mentions(rule.left()).first().map(|head| script.name(head.symbol))
        };
        let heads: rustc_hash::FxHashSet<_> = own.iter().map(head).collect();
        let same_head: Vec<_> =
            self.rules.iter().copied().filter(|rule| heads.contains(&head(rule))).collect();
        Pool::scope(|pool| {
            let limits: Limits = self.options.limits.without_steps();
            let mut linker = Linker::new(pool, Style::Lazy);
            let rules = link_rules(pool, &same_head, &mut |context, side, _| {
                linker.link(context, side, limits.clone())
            })
            .unwrap_or_default();
            let hidden = rules.hidden(&mut Meter::new(limits)).unwrap_or_default();
            let warning = |rule: &Declaration<'m>| {
                let message = format!(
                    "the rule `{}` never applies, since earlier rules match whatever it does",
                    abbreviate(rule.name())
                );
                self.warning(
                    rule.left().span,
                    message,
                    "the first rule that matches is used, so put the special case first",
                )
            };
            own.iter()
                .filter(|rule| hidden.contains(rule.name()))
                .take(MOST_UNREACHABLE)
                .map(warning)
                .collect()
        })
    }

    /// A condition after the right side, where other languages put it.
    fn trailing_condition(&self, rule: Declaration<'m>) -> Option<Diagnostic> {
        let right = rule.value();
        let word = self.script.mentions(right).iter().find(|mention| {
            let before = &self.before(mention.span)[right.span.start as usize..];
            ["if", "when", "where", "provided"].contains(&self.name(**mention))
                && before.trim_end().ends_with(|last| is_letter(last) || last == ')' || last == ']')
                && before.matches('(').count() == before.matches(')').count()
                && mention.span.end < right.span.end
        })?;
        let message =
            format!("`{}` and what follows it are arguments here, and not a condition", self.name(*word));
        Some(self.warning(
            word.span,
            message,
            "a guard goes before the arrow: `rule r: f ?x | p ?x == yes => a`",
        ))
    }

    /// An import that defines a name which the rules of another file match on.
    fn rebound_constant(&self) -> Option<Diagnostic> {
        let imports =
            self.script.statements.iter().filter(|statement| matches!(statement, Statement::Import(..)));
        let imports: Vec<_> = imports.zip(&self.context.module.imports).collect();
        if imports.is_empty() {
            return None;
        }
        self.rules.iter().find_map(|rule| {
            let script = &rule.context.module.script;
            script.mentions(rule.left()).iter().find_map(|mention| {
                let name = script.name(mention.symbol);
                let definition = self.context.definition(name).filter(|_| rule.context.is_free(name))?;
                let (import, _) = imports.iter().rfind(|(_, import)| Context::imported(import).sees(definition))?;
                let name = abbreviate(name);
                let rule = abbreviate(rule.name());
                let message = format!(
                    "this import defines `{name}`, so `{name}` here is not the name that the rule `{rule}` matches"
                );
                Some(self.warning(import.span(), message, "put this import before the file with the rules"))
            })
        })
    }
}
