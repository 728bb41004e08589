//! Changing the variable order: to one that is given, or to a better one by sifting.

use super::levels::{Levels, Variable};
use crate::budget::Stop;

/// Sifting moves only the variables with the most nodes, and gives up after this many swaps.
const MOST_VARIABLES: usize = 1_000;
const MOST_SWAPS: usize = 4_000_000;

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

    /// Sifts each variable, widest first. It gives up once it has spent `patience` in [`Self::effort`] without
    /// removing a tenth of the nodes.
    pub fn sift(&mut self, patience: u64) -> Result<(), Stop> {
        let mut variables = self.order().to_vec();
        variables.retain(|&variable| self.width(variable) > 0);
        variables.sort_by_key(|&variable| std::cmp::Reverse(self.width(variable)));
        let (mut size, mut effort) = (self.size(), self.effort);
        for &variable in variables.iter().take(MOST_VARIABLES) {
            self.sift_variable(variable)?;
            if self.size() < size - size / 10 {
                (size, effort) = (self.size(), self.effort);
            }
            if self.effort - effort > patience || self.swaps > MOST_SWAPS {
                break;
            }
        }
        Ok(())
    }

    /// Tries `variable` at every level that does not enlarge the diagrams much, and leaves it at the best.
    ///
    /// Of equal levels it takes the highest. So a variable that nothing uses yet rises, and what is later built with
    /// it shares all that lies below.
    fn sift_variable(&mut self, variable: Variable) -> Result<(), Stop> {
        let (start, last) = (self.level_of(variable), self.order().len() - 1);
        let (mut fewest, mut best) = (self.size(), start);
        for end in if 2 * start < last { [0, last] } else { [last, 0] } {
            self.shift(variable, start)?;
            // A level that the variable has left behind keeps its nodes, so no level further on can beat their sum.
            let behind = if end == 0 { &self.order()[start + 1..] } else { &self.order()[..start] };
            let mut settled: usize = behind.iter().map(|&other| self.width(other)).sum();
            while self.level_of(variable) != end && settled < fewest && self.size() <= fewest + fewest / 5 {
                let level = self.level_of(variable);
                self.step(variable, end)?;
                settled += self.width(self.order()[level]);
                (fewest, best) = (fewest, best).min((self.size(), self.level_of(variable)));
            }
        }
        self.shift(variable, best)
    }
}
