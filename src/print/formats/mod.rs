//! The output formats.

pub mod de_bruijn;
pub mod dot;
pub mod html;
pub mod named;
pub mod shared;
pub mod simple_type;
pub mod ski;
pub mod svg;
pub mod tree;
pub mod value;
