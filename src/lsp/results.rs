//! What terms come to, for hovers and inlay hints.

use std::time::Duration;

use serde_json::{Value, json};

use super::Server;
use super::names::name_at;
use super::places::{offset, position, range};
use crate::driver::run_alone;
use crate::options::Options;
use crate::report::{Capture, Outcome};
use crate::scope::Context;
use crate::source::abbreviate;
use crate::syntax::Statement;
use crate::system::clock::Instant;

/// The bytes of a definition or a result that a hover shows.
const LONGEST_HOVER: usize = 1_000;
/// A request for hints starts no statement after this long. The client is told when the rest are ready.
const HINT_TIME: Duration = Duration::from_millis(200);

pub fn evaluate(context: Context<'_>, statement: Statement, options: &Options) -> (Outcome, Capture) {
    run_alone(context, statement, &Options { cut_at: Some(LONGEST_HOVER), ..options.clone() })
}

/// A name's definition and its value, or else the result of the term under the cursor.
pub fn hover(server: &mut Server<'_>, number: usize, params: &Value) -> Option<Value> {
    let document = &mut server.documents[number];
    let options = &server.options;
    let context = document.context()?;
    let cursor = offset(&context.module.source, &params["position"])?;
    let named = name_at(context, cursor).and_then(|(name, span)| Some((context.definition(name)?, span)));
    let mut blocks = Vec::new();
    if let Some((definition, _)) = named {
        let text = definition.context.module.source.slice(definition.parsed().span());
        let end = text.floor_char_boundary(LONGEST_HOVER);
        blocks.push(code(&format!("{}{}", &text[..end], if end < text.len() { "…" } else { "" })));
        if let (Outcome::Success, value) =
            evaluate(definition.context, Statement::Term(definition.value()), options)
        {
            blocks.push(format!("Its normal form:\n{}", code(&shown(&value))));
        }
    }
    let is_here = |statement: Statement| !statement.is_check() && statement.span().has(cursor);
    let query = document.queries.iter().position(|query| is_here(query.statement));
    let span = named.map(|(_, span)| span).or_else(|| Some(document.queries[query?].statement.span()))?;
    let range = range(&context.module.source, span);
    let result = query.and_then(|query| document.result(query, options));
    blocks.extend(result.map(|result| format!("The whole term:\n{}", code(&shown(result)))));
    Some(json!({"contents": {"kind": "markdown", "value": blocks.join("\n\n")}, "range": range}))
}

pub fn inlay_hints(server: &mut Server<'_>, number: usize, params: &Value) -> Option<Value> {
    let document = &mut server.documents[number];
    let began = Instant::now();
    let mut hints = Vec::new();
    let source = &document.context()?.module.source;
    let wanted = offset(source, &params["range"]["start"])?..=offset(source, &params["range"]["end"])?;
    for query in 0..document.queries.len() {
        let statement = document.queries[query].statement;
        let is_ready = document.queries[query].result.is_some();
        if statement.is_check() || !wanted.contains(&statement.span().end) {
            continue;
        }
        let result = (is_ready || began.elapsed() < HINT_TIME)
            .then(|| document.result(query, &server.options))
            .flatten();
        let Some(text) = result.map(shown) else {
            document.owes_hints = true;
            continue;
        };
        // The comment on a result says what it is, and is shorter than the term.
        let label = match (text.strip_prefix("-- "), text.rsplit_once("  -- ")) {
            (Some(reason), _) => reason.split(':').next().unwrap_or(reason).to_owned(),
            (None, Some((term, comment))) => {
                format!("⇒ {}", abbreviate(if term.ends_with('…') { term } else { comment }))
            }
            (None, None) => format!("⇒ {}", abbreviate(&text)),
        };
        let position = position(&document.context()?.module.source, statement.span().end);
        hints.push(json!({"position": position, "label": label, "tooltip": text, "paddingLeft": true}));
    }
    Some(hints.into())
}

/// What the command would print, without its advice about pipes and flags.
fn shown(result: &Capture) -> String {
    let text = result.text();
    let advice = ["cut short for", "; --depth"].iter().find_map(|advice| text.rfind(advice));
    text[..advice.unwrap_or(text.len())]
        .trim_end_matches(['\n', ' ', ','])
        .trim_end_matches("  --")
        .to_owned()
}

/// A block of Markdown that no text in it can end.
fn code(text: &str) -> String {
    let fence = "`".repeat(3 + text.matches('`').count());
    format!("{fence}lam\n{text}\n{fence}")
}
