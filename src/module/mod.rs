//! What names mean: reading files and their imports, the scope that they build up, and linking.
//!
//! A [`Module`] is one parsed text. A [`Scope`] is the modules and typed statements so far, for the command
//! and the REPL alike. A [`Place`] is where a name is written, and says what the name means there.

mod file;
mod flatten;
mod fold;
mod hints;
mod link;
mod load;
mod naming;
mod place;
mod rules;
mod scope;

pub use file::Module;
pub use flatten::Flattener;
pub use fold::Folding;
pub use hints::{hints, near_miss};
pub use link::Linker;
pub use load::{Loader, Spelling, expand_home, identify, prelude};
pub use naming::Names;
pub use place::Place;
pub use rules::{Side, check_rules, link_rules};
pub use scope::{IT, Scope, Typed, Undo};
