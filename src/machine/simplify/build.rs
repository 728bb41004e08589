//! Making a closure of a normal form.
//!
//! Code is never freed, so the normal form is not compiled whole. Each node becomes a closure, which takes the
//! variables that the node uses and captures the closures of its arguments. The numeral 2 becomes
//! `λf x. f (one f x)`, with `one` captured. The same few pieces of code then serve every numeral, or every list.

use rustc_hash::FxHashMap;

use super::Failure;
use super::read::{Head, Node, Normal, Variables};
use crate::machine::code::CodeId;
use crate::machine::compile::compile_open;
use crate::machine::heap::{Ref, UNEVALUATED, resolve};
use crate::machine::runtime::Runtime;
use crate::memo::Metered;
use crate::reduce::Calculus;
use crate::term::{Index, Term};

/// A program keeps at most this many distinct pieces.
const MAX_PIECES: usize = 1 << 12;

/// The code of each piece, if it could be compiled, and the loose indices that it captures.
pub type Pieces<'p> = FxHashMap<Term<'p>, Option<(CodeId, Vec<Index>)>>;

impl<'p> Runtime<'p> {
    pub(super) fn build(&mut self, normal: &Normal) -> Result<Ref, Failure> {
        let mut closures = vec![0; normal.nodes.len()];
        for (position, node) in normal.nodes.iter().enumerate().rev() {
            if !node.is_leaf() {
                let (piece, captured) = self.piece(normal, node, &closures);
                closures[position] = self.close(piece, &captured)?;
            }
        }
        Ok(closures[0])
    }

    /// The term of the closure for `node`, and the object that each of its loose indices stands for.
    fn piece(&self, normal: &Normal, node: &Node, closures: &[Ref]) -> (Term<'p>, Vec<Ref>) {
        let pool = self.pool;
        let parameters = node.binders.clone().fold(node.free, |parameters, level| parameters | 1 << level);
        let bound = |level: u32| pool.var(Index((parameters >> level).count_ones() - 1));
        let mut captured = Vec::new();
        let mut term_of = |head| match head {
            Head::Bound(level) => bound(level),
            Head::Captured(object) => {
                captured.push(object);
                pool.var(Index(parameters.count_ones() + captured.len() as u32 - 1))
            }
        };
        let mut body = term_of(node.head);
        for position in node.arguments.clone().rev() {
            let argument = &normal.nodes[position];
            let argument = if argument.is_leaf() {
                term_of(argument.head)
            } else {
                pool.apply(term_of(Head::Captured(closures[position])), levels(argument.free).map(bound))
            };
            body = pool.app(body, argument);
        }
        (levels(parameters).fold(body, |body, _| pool.abs(body)), captured)
    }

    /// Allocates the closure of `piece`.
    fn close(&mut self, piece: Term<'p>, captured: &[Ref]) -> Result<Ref, Failure> {
        if !self.pieces.contains_key(&piece) && self.pieces.len() < MAX_PIECES {
            let calculus = Calculus::new(self.pool, self.meter.limits().holding(self.footprint()));
            let compiled = compile_open(calculus, &mut self.program, piece);
            // New code may need more headroom.
            self.heap.set_limit(self.heap.limit, self.program.headroom);
            self.pieces.insert(piece, compiled?);
        }
        if self.heap.top > self.heap.limit {
            self.extend_nursery()?;
        }
        let Some(Some((code, indices))) = self.pieces.get(&piece) else { return Err(Failure::GaveUp) };
        let closure = self.heap.allocate(&[*code, UNEVALUATED]);
        indices.iter().for_each(|index| _ = self.heap.allocate(&[captured[index.get() as usize]]));
        // Equal normal forms are then one object, so calls on them can be found in the cache.
        let closure = self.cache.intern_value(&mut self.heap.words, closure as usize, &mut self.heap.top);
        Ok(resolve(&self.heap.words, closure))
    }
}

/// The levels in `variables`, outermost first.
fn levels(mut variables: Variables) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let level = (variables != 0).then(|| variables.trailing_zeros())?;
        variables &= variables - 1;
        Some(level)
    })
}
