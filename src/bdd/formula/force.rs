//! The FORCE variable order of Aloul, Markov and Sakallah.
//!
//! Variables and gates are points on a line, and each gate ties its inputs and itself into a group. A round
//! moves each point to the mean of its groups' centres. The order in which the groups are shortest is kept.

use super::{Formula, Gate, VariableId};
use crate::budget::{Meter, Stop};

const MOST_ROUNDS: usize = 200;
/// The search ends after this many rounds with no gain.
const PATIENCE: usize = 10;

impl Formula {
    pub(super) fn force_order(&self, meter: &mut Meter) -> Result<Vec<VariableId>, Stop> {
        let (groups, points) = self.groups(meter)?;
        // Variables start in input order, and each gate at the centre of its inputs.
        let mut places: Vec<f64> = (0..points).map(|point| point as f64).collect();
        for (gate, inputs) in groups.iter().filter_map(|group| group.split_last()) {
            places[*gate] = mean(inputs.iter().map(|&input| places[input]));
        }
        let mut line: Vec<usize> = (0..points).collect();
        let (mut best, mut shortest, mut best_round) = (Vec::new(), f64::INFINITY, 0);
        for round in 0..MOST_ROUNDS {
            meter.check(self.footprint())?;
            line.sort_by(|&one, &other| places[one].total_cmp(&places[other]));
            line.iter().enumerate().for_each(|(place, &point)| places[point] = place as f64);
            let length: f64 =
                groups.iter().map(|group| spread(group.iter().map(|&point| places[point]))).sum();
            if length < shortest {
                (shortest, best_round) = (length, round);
                best = line.iter().copied().filter(|&point| point < self.variables.len()).collect();
            } else if round > best_round + PATIENCE {
                break;
            }
            let mut pulls = vec![(0.0, 0.0); points];
            for group in &groups {
                let centre = mean(group.iter().map(|&point| places[point]));
                group
                    .iter()
                    .for_each(|&point| pulls[point] = (pulls[point].0 + centre, pulls[point].1 + 1.0));
            }
            for (place, (sum, count)) in places.iter_mut().zip(pulls).filter(|(_, (_, count))| *count > 0.0) {
                *place = sum / count;
            }
        }
        Ok(best)
    }

    /// Each gate's inputs followed by the gate, as points, and the number of points. The variables are first.
    fn groups(&self, meter: &mut Meter) -> Result<(Vec<Vec<usize>>, usize), Stop> {
        let (mut groups, mut points) = (Vec::new(), self.variables.len());
        let mut point_of = Vec::<Option<usize>>::new();
        // The root ties everything together, and so says nothing.
        for gate in &self.gates[..self.root] {
            meter.tick(|| 16 * point_of.len() + 72 * groups.len())?;
            point_of.push(match *gate {
                Gate::Variable(variable) => Some(variable),
                Gate::Not(input) | Gate::Named(input) | Gate::Quantified(_, _, input) => point_of[input],
                _ => {
                    let inputs: Vec<usize> =
                        gate.inputs().iter().filter_map(|&input| point_of[input]).collect();
                    (!inputs.is_empty()).then(|| {
                        groups.push([inputs, vec![points]].concat());
                        points += 1;
                        points - 1
                    })
                }
            });
        }
        Ok((groups, points))
    }
}

fn mean(places: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = places.len();
    places.sum::<f64>() / count as f64
}

fn spread(places: impl Iterator<Item = f64> + Clone) -> f64 {
    places.clone().fold(0.0, f64::max) - places.fold(f64::INFINITY, f64::min)
}
