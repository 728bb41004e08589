//! The clock. It enforces a time limit and measures a run, and no choice between engines ever reads it.

pub use std::time::Instant;
