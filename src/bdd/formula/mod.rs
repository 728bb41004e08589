//! Boolean formulas, read from text or DIMACS, and turned into diagrams.

mod builder;
mod circuit;
mod dimacs;
mod force;
mod lexer;
mod parse;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/formula.rs"
);

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::budget::Limits;
use crate::source::{Diagnostic, Input, Source};
pub(crate) use circuit::Built;
pub(super) use lexer::spell_name;

/// How the variables that a formula brings to a manager are ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Order {
    /// By first occurrence, or in DIMACS by number.
    Input,
    /// By the FORCE heuristic, which draws together the variables that occur together.
    Auto,
    /// By the formula's [usual order](Formula::usual_order) at first, and then by sifting.
    Sift,
}

/// A Boolean formula that has been read. It belongs to no manager.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    /// Each gate comes after its inputs.
    gates: Vec<Gate>,
    root: GateId,
    variables: IndexSet<Box<str>, FxBuildHasher>,
    /// Variables that a DIMACS header declares and no clause uses. There may be billions.
    unused: u64,
    is_dimacs: bool,
    warnings: Vec<Diagnostic>,
}

/// A position in [`Formula::gates`].
type GateId = usize;
/// A position in [`Formula::variables`].
type VariableId = usize;

#[derive(Clone, Debug)]
enum Gate {
    Constant(bool),
    Variable(VariableId),
    Not(GateId),
    /// Inputs joined by one connective, in the order in which the text would combine them.
    Chain(Connective, Vec<GateId>),
    Ite([GateId; 3]),
    Quantified(Quantifier, Vec<VariableId>, GateId),
    /// A use of a gate that `let` has named.
    Named(GateId),
}

/// The connectives that are associative and commutative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Connective {
    And,
    Or,
    Xor,
    Iff,
}

#[derive(Clone, Copy, Debug)]
enum Quantifier {
    Exists,
    Forall,
}

impl Gate {
    fn inputs(&self) -> &[GateId] {
        match self {
            Self::Constant(_) | Self::Variable(_) => &[],
            Self::Not(input) | Self::Named(input) | Self::Quantified(_, _, input) => {
                std::slice::from_ref(input)
            }
            Self::Chain(_, inputs) => inputs,
            Self::Ite(inputs) => inputs,
        }
    }
}

impl Formula {
    /// Reads a formula, or DIMACS CNF if the text has a `p cnf` line.
    ///
    /// # Errors
    /// If it is neither.
    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        Self::read(Input::new("<text>", text), &Limits::default())
    }

    /// The same for a file, which is also DIMACS if its extension is `.cnf` or `.dimacs`.
    ///
    /// # Errors
    /// If it cannot be read, or reading meets the limits.
    pub fn read(input: Input, limits: &Limits) -> Result<Self, Diagnostic> {
        let has_extension = matches!(input.extension().as_deref(), Some("cnf" | "dimacs"));
        let source: Source = input.decode()?;
        if has_extension || dimacs::has_header(&source.text) {
            dimacs::parse(&source, limits)
        } else {
            parse::parse(&source, limits)
        }
    }

    /// What was wrong with the input and could be read past, such as a wrong count of clauses.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// [`Order::Auto`] for DIMACS, whose numbering seldom means anything, and otherwise [`Order::Input`].
    pub fn usual_order(&self) -> Order {
        if self.is_dimacs { Order::Auto } else { Order::Input }
    }

    fn add(&mut self, gate: Gate) -> GateId {
        self.gates.push(gate);
        self.gates.len() - 1
    }

    pub(crate) fn footprint(&self) -> usize {
        // Each gate is also an input of about one other.
        self.gates.len() * (size_of::<Gate>() + size_of::<GateId>()) + 80 * self.variables.len()
    }
}
