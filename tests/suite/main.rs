//! The integration tests. They are one binary, because each binary is compiled and linked with the whole library.

mod common;

mod bdd;
mod cnf;
mod command;
mod counted;
mod critical_pairs;
mod derivations;
mod dimacs;
mod divergence;
mod engines;
mod evaluator;
mod extremes;
mod formulas;
mod grading;
mod integers;
mod language;
mod layers;
mod manual;
mod memo;
mod owned;
mod pictures;
mod properties;
mod quoted_names;
mod reading;
mod repl;
mod repl_files;
mod rewrite;
mod rule_agreement;
mod rule_costs;
mod rules;
mod scopes;
mod sharing;
mod stepping;
mod stored_files;
mod streams;
