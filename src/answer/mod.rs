//! From a statement to its answer.

mod derivation;
mod reduction;
mod tracer;
mod workspace;

pub use derivation::{USUAL_STEP_LIMIT, with_usual_limits};
pub use reduction::{Reduction, linked_rewriter};
pub use tracer::Tracer;
pub use workspace::{Evaluated, StatementRunner};
