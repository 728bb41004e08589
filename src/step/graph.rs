//! Every way to reduce a term.

use super::{Reason, Stepper};
use crate::budget::Stop;
use crate::term::{Term, TermMap};

/// The terms that one term reduces to, and the steps between them. Terms that differ only in the names of
/// their binders, or in which definitions are written out, are one node.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Graph<'p> {
    /// The terms, nearest first. The first is the one that was given.
    pub terms: Vec<Term<'p>>,
    /// One edge for each redex.
    pub edges: Vec<Edge<'p>>,
    /// The numbers of the terms that have steps which were left out.
    pub cut: Vec<usize>,
}

/// One step in a [`Graph`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edge<'p> {
    /// The number of the term before.
    pub from: usize,
    /// The number of the term after.
    pub to: usize,
    /// What the step does.
    pub reason: Reason<'p>,
    /// Whether the order of evaluation takes it, on its way from the first term.
    pub is_taken: bool,
}

impl<'p> Stepper<'p> {
    /// The reduction graph of `term`, with at most `most_edges` edges.
    ///
    /// ```
    /// lamnorm::Pool::scope(|pool| {
    ///     let omega = pool.parse_as_written(r"(\x. x x) (\x. x x)").unwrap();
    ///     let graph = lamnorm::Stepper::new(pool).graph(omega, 100).unwrap();
    ///     assert_eq!((graph.terms.len(), graph.edges.len()), (1, 1));
    /// });
    /// ```
    pub fn graph(&mut self, term: Term<'p>, most_edges: usize) -> Result<Graph<'p>, Stop> {
        self.search.calculus.meter.restart();
        let pool = self.search.calculus.pool;
        let start = self.expand(term)?;
        let mut graph = Graph { terms: vec![start], edges: Vec::new(), cut: Vec::new() };
        let mut numbers = TermMap::from_iter([(pool.anonymous(start), 0)]);
        // For each term so far, the edge that the order of evaluation would take from it.
        let mut preferred: Vec<Option<usize>> = Vec::new();
        while let Some(&term) = graph.terms.get(preferred.len()) {
            let from = preferred.len();
            let next = self.search.next(term, self.evaluation, self.eta)?;
            preferred.push(None);
            for redex in self.all_redexes(term, self.eta)? {
                if graph.edges.len() >= most_edges {
                    graph.cut.push(from);
                    break;
                }
                let Some(reduct) = self.contracted(term, &redex)? else { continue };
                let reduct = self.expand(reduct)?;
                let to = *numbers.entry(pool.anonymous(reduct)).or_insert(graph.terms.len());
                if to == graph.terms.len() {
                    graph.terms.push(reduct);
                }
                if next.as_ref() == Some(&redex) {
                    preferred[from] = Some(graph.edges.len());
                }
                graph.edges.push(Edge { from, to, reason: redex.reason, is_taken: false });
            }
        }
        let mut node = 0;
        while let Some(edge) = preferred[node].take() {
            graph.edges[edge].is_taken = true;
            node = graph.edges[edge].to;
        }
        let expansions = self.expansions()?;
        for term in &mut graph.terms {
            *term = expansions.fold(*term, &mut self.meter_without_steps())?;
        }
        graph.terms[0] = term;
        Ok(graph)
    }
}
