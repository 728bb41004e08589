//! Changing the variable order: to one that is given, or to a better one by sifting.
//!
//! Among equally good levels a variable takes the highest, so the inputs that a circuit has not used yet rise above
//! those that it has. That keeps an adder linear, where leaving them in place makes it quadratic.

use super::levels::{Levels, Variable};
use crate::budget::Stop;

/// Sifting moves only this many variables, those with the most nodes, since each may cross every level.
const MOST_VARIABLES: usize = 1_000;
/// Sifting gives up after this many swaps, which bounds its time when there are very many levels.
const MOST_SWAPS: usize = 4_000_000;
/// A variable turns back once the diagrams exceed their best size by one node in this many. Going further might
/// find a better level, but each swap costs more.
const GROWTH_DIVISOR: usize = 5;

impl Levels<'_> {
    /// Puts `variables` at the top, in order.
    pub fn raise(&mut self, variables: &[Variable]) -> Result<(), Stop> {
        let mut top = 0;
        for &variable in variables {
            if self.level_of(variable) >= top {
                self.shift(variable, top)?;
                top += 1;
            }
        }
        Ok(())
    }

    /// Sifts each variable, widest first.
    pub fn sift(&mut self) -> Result<(), Stop> {
        let mut variables = self.order().to_vec();
        variables.retain(|&variable| self.width(variable) > 0);
        variables.sort_by_key(|&variable| std::cmp::Reverse(self.width(variable)));
        for &variable in variables.iter().take(MOST_VARIABLES) {
            self.sift_variable(variable)?;
            if self.swaps > MOST_SWAPS {
                break;
            }
        }
        Ok(())
    }

    /// Tries `variable` at every level that does not enlarge the diagrams much, and leaves it at the best.
    ///
    /// Ties go to the highest level. So a variable that nothing uses yet rises, and a function that is later built
    /// with that variable shares all the nodes below.
    fn sift_variable(&mut self, variable: Variable) -> Result<(), Stop> {
        let start = self.level_of(variable);
        let last = self.order().len() - 1;
        let mut fewest = self.size();
        let mut best = start;
        for end in if 2 * start < last { [0, last] } else { [last, 0] } {
            self.shift(variable, start)?;
            // A level that the variable has left behind keeps its nodes, so no level further on can beat their sum.
            let behind = if end == 0 { &self.order()[start + 1..] } else { &self.order()[..start] };
            let mut settled: usize = behind.iter().map(|&other| self.width(other)).sum();
            while self.level_of(variable) != end
                && settled < fewest
                && self.size() <= fewest + fewest / GROWTH_DIVISOR
            {
                let level = self.level_of(variable);
                self.step(variable, end)?;
                settled += self.width(self.order()[level]);
                (fewest, best) = (fewest, best).min((self.size(), self.level_of(variable)));
            }
        }
        self.shift(variable, best)
    }
}
