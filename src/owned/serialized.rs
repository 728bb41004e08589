//! An owned term for `serde`: a flat list of nodes, so that no depth recurses and no sharing is lost.

use std::borrow::Cow;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::OwnedTerm;
use crate::term::{Index, MOST_DIGITS, Pool, StoredNode, Term, numeral};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename = "OwnedTerm")]
struct Graph<'a> {
    version: u32,
    /// Each refers to earlier ones by their positions, and the last is the whole term.
    nodes: Vec<Node<'a>>,
}

/// Formats that number the variants depend on their order, so a new one goes last.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Node<'a> {
    Var(u32),
    Free(Cow<'a, str>),
    Abs(u32),
    App(u32, u32),
    Numeral(Cow<'a, str>),
    Integer(Cow<'a, str>),
}

impl Serialize for OwnedTerm {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let node = |&node: &StoredNode| match node {
            StoredNode::Var(index) => Node::Var(index.get()),
            StoredNode::Abs { body } | StoredNode::NamedAbs { body, .. } => Node::Abs(body),
            StoredNode::App { function, argument } => Node::App(function, argument),
            StoredNode::Free { name } => match &self.0.names[name as usize] {
                name if !name.is_literal => Node::Free((*name.text).into()),
                name if numeral(&name.text).is_some() => Node::Numeral((*name.text).into()),
                name => Node::Integer((*name.text).into()),
            },
        };
        Graph { version: VERSION, nodes: self.0.nodes.iter().map(node).collect() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for OwnedTerm {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Graph { version, nodes } = Graph::deserialize(deserializer)?;
        if version != VERSION {
            return Err(Error::custom(format!("a term of version {version}, where {VERSION} is known")));
        }
        Pool::scope(|pool| {
            let mut terms = Vec::with_capacity(nodes.len());
            for node in &nodes {
                let term = make(pool, node, &terms).map_err(|fault| format!("node {} {fault}", terms.len()));
                terms.push(term.map_err(Error::custom)?);
            }
            Ok(terms.last().ok_or_else(|| Error::custom("a term with no nodes"))?.to_owned_term())
        })
    }
}

/// The term for `node`, or what is wrong with it.
fn make<'p>(pool: Pool<'p>, node: &Node<'_>, earlier: &[Term<'p>]) -> Result<Term<'p>, &'static str> {
    let part =
        |position: u32| earlier.get(position as usize).copied().ok_or("refers to one that is not before it");
    Ok(match node {
        &Node::Var(index) => pool.var(Index::new(index).ok_or("has too great an index")?),
        Node::Free(name) => pool.free(name),
        &Node::Abs(body) => pool.abs(part(body)?),
        &Node::App(function, argument) => pool.app(part(function)?, part(argument)?),
        Node::Numeral(digits) if numeral(digits).is_some() && digits.len() <= MOST_DIGITS => {
            pool.numeral_literal(digits)
        }
        Node::Numeral(_) => return Err("is not a numeral of at most a million digits"),
        Node::Integer(text) => pool.read_integer(text).ok_or("is not a sign and digits")?,
    })
}
