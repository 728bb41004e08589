//! Values for all the variables of a formula, found without the diagram of all its clauses.

use rustc_hash::FxHashMap;

use super::propagate::Propagator;
use super::simplify::{WORKING_COPIES, normalized};
use super::{Cnf, Literal, Ordering};
use crate::bdd::formula::Variables;
use crate::bdd::{Error, Manager};

/// The hidden variables that the first diagram fixes. A diagram over so few is small in any order.
const FIRST_BATCH: usize = 16;

impl Cnf {
    /// Values that make some clause false, if there are any.
    pub fn falsifying(&self) -> Option<Vec<bool>> {
        let mut values = vec![false; self.variables];
        let clause = self.clauses.iter().find_map(|clause| normalized(clause.clone()))?;
        clause.iter().for_each(|literal| values[literal.variable()] = !literal.is_positive());
        Some(values)
    }

    /// A model that has these `values` for the variables that are not hidden. There must be one.
    ///
    /// Propagation finds the value of each gate, and a guess settles most other variables. Where a guess fails, the
    /// projection onto the next few variables gives values that are sure to lead on.
    pub fn complete(
        &self,
        manager: &Manager,
        names: &Variables,
        values: &[bool],
        is_hidden: &[bool],
    ) -> Result<Vec<bool>, Error> {
        let shown = (0..self.variables).filter(|&variable| !is_hidden[variable]);
        let mut fixed = self.clone();
        let mut batch = FIRST_BATCH;
        fixed.clauses.extend(shown.map(|variable| vec![Literal::new(variable, values[variable])]));
        loop {
            let mut propagator = Propagator::new(self.variables);
            manager.lend_meter(|meter| {
                meter.check(WORKING_COPIES * fixed.footprint())?;
                for clause in fixed.clauses.iter().cloned().filter_map(normalized) {
                    meter.tick(|| 0)?;
                    _ = propagator.add(clause);
                }
                Ok::<_, Error>(())
            })?;
            let is_open = |&variable: &usize| {
                [true, false].iter().all(|&value| !propagator.holds(Literal::new(variable, value)))
            };
            let open: Vec<_> = (0..self.variables).filter(is_open).collect();
            let mut guess = |variable, value| {
                let known = propagator.trail.len();
                propagator
                    .assume(Literal::new(variable, value))
                    .inspect_err(|_| propagator.backtrack(known))
                    .is_ok()
            };
            let mut is_model = true;
            for &variable in &open {
                manager.tick()?;
                is_model = is_model && (guess(variable, false) || guess(variable, true));
            }
            if is_model {
                return Ok((0..self.variables)
                    .map(|variable| propagator.holds(Literal::new(variable, true)))
                    .collect());
            }
            let next = &open[..batch.min(open.len())];
            let mut is_hidden = vec![true; self.variables];
            next.iter().for_each(|&variable| is_hidden[variable] = false);
            let witness = |own: &Manager| {
                let diagram = fixed.diagram_by_components(own, names, is_hidden, &Ordering::default());
                diagram.map(|diagram| diagram.witness())
            };
            let path = manager.lend_meter(|meter| Manager::in_scratch(meter, witness))?;
            let path: FxHashMap<_, _> = path.into_iter().flatten().collect();
            let is_true = |variable: usize| path.get(&*names[variable]) == Some(&true);
            fixed
                .clauses
                .extend(next.iter().map(|&variable| vec![Literal::new(variable, is_true(variable))]));
            batch *= 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed, TestRunner};

    use super::*;
    use crate::bdd::formula::cnf::Clause;

    /// Random clauses that a planted model satisfies, dense enough for guesses to fail.
    #[test]
    fn shown_values_are_completed_to_a_model() {
        const VARIABLES: usize = 28;
        let literal = (0..VARIABLES, any::<bool>()).prop_map(|(variable, sign)| Literal::new(variable, sign));
        let clauses = prop::collection::vec(prop::collection::vec(literal, 3), 130);
        let config = Config {
            cases: 40,
            rng_seed: RngSeed::Fixed(1936),
            failure_persistence: None,
            ..Config::default()
        };
        let failed_guesses = std::cell::Cell::new(0);
        let property = |(mut clauses, planted, shown): (Vec<Clause>, Vec<bool>, usize)| {
            let holds = |clause: &Clause, values: &[bool]| {
                clause.iter().any(|literal| values[literal.variable()] == literal.is_positive())
            };
            clauses.retain(|clause| holds(clause, &planted));
            let cnf = Cnf { variables: VARIABLES, clauses };
            let manager = Manager::new();
            let names = (0..VARIABLES).map(|variable| format!("x{variable}").into()).collect();
            let is_hidden = Vec::from_iter((0..VARIABLES).map(|variable| variable >= shown));
            let model = cnf.complete(&manager, &names, &planted, &is_hidden)?;
            prop_assert!(
                model[..shown] == planted[..shown] && cnf.clauses.iter().all(|clause| holds(clause, &model))
            );
            prop_assert!(!cnf.clauses.iter().all(|clause| holds(clause, &cnf.falsifying().unwrap())));
            failed_guesses.update(|count| count + u32::from(manager.stats().steps > 0));
            Ok(())
        };
        TestRunner::new(config)
            .run(&(clauses, prop::collection::vec(any::<bool>(), VARIABLES), 0..4_usize), property)
            .unwrap();
        assert!(failed_guesses.get() >= 5, "{failed_guesses:?}");
    }
}
