//! The benchmark formulas, each with the same grouping for lamnorm and for BuDDy.

use indexmap::IndexSet;

#[derive(Clone)]
pub struct Formula {
    pub infix: String,
    postfix: String,
}

impl Formula {
    /// The count of variables, and then the postfix text with each numbered by its first occurrence.
    pub fn numbered(&self) -> String {
        let mut variables = IndexSet::new();
        let number = |token| match token {
            "&" | "|" | "!" | "<->" => format!(" {token}"),
            _ => format!(" v{}", variables.insert_full(token).0),
        };
        let text: String = self.postfix.split(' ').map(number).collect();
        format!("{}{text}", variables.len())
    }
}

/// What BuDDy's driver prints, from what `lamnorm bdd` does.
pub fn answer(report: &str) -> String {
    let line = report.lines().nth(usize::from(!report.starts_with("tautology")));
    line.unwrap_or_default().trim_start_matches("models: ").to_owned()
}

fn variable(row: usize, column: usize) -> Formula {
    Formula { infix: format!("x{row}_{column}"), postfix: format!("x{row}_{column}") }
}

fn not(Formula { infix, postfix }: Formula) -> Formula {
    Formula { infix: format!("!{infix}"), postfix: format!("{postfix} !") }
}

fn join(operator: &str, left: Formula, right: Formula) -> Formula {
    Formula {
        infix: format!("({} {operator} {})", left.infix, right.infix),
        postfix: format!("{} {} {operator}", left.postfix, right.postfix),
    }
}

fn from_left(operator: &str, parts: impl Iterator<Item = Formula>) -> Formula {
    parts.reduce(|left, right| join(operator, left, right)).expect("there is a part")
}

fn from_right(operator: &str, parts: impl DoubleEndedIterator<Item = Formula>) -> Formula {
    parts.rev().reduce(|right, left| join(operator, left, right)).expect("there is a part")
}

/// Each of n variables twice, in one chain of equivalences.
pub fn urquhart(n: usize) -> Formula {
    from_right("<->", (0..2 * n).map(|position| variable(0, position % n)))
}

/// If n + 1 pigeons sit in n holes, two share one.
pub fn pigeon(n: usize) -> Formula {
    let housed =
        from_right("&", (0..=n).map(|pigeon| from_right("|", (0..n).map(|hole| variable(pigeon, hole)))));
    let shares = |hole, pigeon| {
        from_right(
            "|",
            (pigeon + 1..=n).map(|other| join("&", variable(pigeon, hole), variable(other, hole))),
        )
    };
    let crowded =
        from_right("|", (0..n).map(|hole| from_right("|", (0..n).map(|pigeon| shares(hole, pigeon)))));
    join("|", not(housed), crowded)
}

/// Each row has a queen on a square that no other queen attacks.
pub fn queens(n: usize) -> Formula {
    let squares = || (0..n * n).map(|square| (square / n, square % n));
    let alone = |row: usize, column: usize| {
        let in_line =
            squares().filter(|&(r, c)| r == row || c == column || r.abs_diff(row) == c.abs_diff(column));
        from_right(
            "&",
            in_line.map(|(r, c)| if (r, c) == (row, column) { variable(r, c) } else { not(variable(r, c)) }),
        )
    };
    // This tautology only puts the variables in order, row by row.
    let order = from_right("&", squares().map(|(r, c)| join("|", variable(r, c), not(variable(r, c)))));
    from_left(
        "&",
        [order].into_iter().chain((0..n).map(|row| from_left("|", (0..n).map(|column| alone(row, column))))),
    )
}
