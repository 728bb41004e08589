//! Sizes and times, as a user writes them.

use std::time::Duration;

use crate::source::{Diagnostic, Problem};

/// Each unit's letter and its power of two, largest first.
const UNITS: [(char, u32); 4] = [('T', 40), ('G', 30), ('M', 20), ('K', 10)];

/// Reads a number of bytes such as `500M` or `1.5G`. The units are powers of 1024.
///
/// # Errors
/// If `text` is not such a number, or is zero.
pub fn parse_size(text: &str) -> Result<usize, Diagnostic> {
    let capitals = text.trim().to_ascii_uppercase();
    let number = capitals.strip_suffix("IB").or(capitals.strip_suffix('B')).unwrap_or(&capitals);
    let (number, shift) = UNITS
        .iter()
        .find_map(|&(unit, shift)| Some((number.strip_suffix(unit)?, shift)))
        .unwrap_or((number, 0));
    match number.trim().parse::<f64>().map(|number| number * (1_u64 << shift) as f64) {
        Ok(bytes) if bytes >= 1.0 && bytes.is_finite() => Ok(bytes as usize),
        _ => Err(Diagnostic::new(Problem::Syntax, "expected a size such as 500M or 2G")),
    }
}

/// The shortest text for about this many bytes.
pub(crate) fn show_size(bytes: usize) -> String {
    let Some((unit, shift)) = UNITS.into_iter().find(|&(_, shift)| bytes as u64 >= 1 << shift) else {
        return format!("{bytes} bytes");
    };
    format!("{}{unit}", (bytes as f64 / (1_u64 << shift) as f64 * 10.0).round() / 10.0)
}

/// Reads a number of seconds such as `10` or `0.5`.
///
/// # Errors
/// If `text` is not a positive number.
pub fn parse_seconds(text: &str) -> Result<Duration, Diagnostic> {
    let seconds = text.trim().trim_end_matches('s').parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| Diagnostic::new(Problem::Syntax, "expected a number of seconds such as 10 or 0.5"))
}
