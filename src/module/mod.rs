//! What names mean.

pub mod file;
pub mod fold;
pub mod hints;
pub mod link;
pub mod load;
pub mod naming;
pub mod rules;
