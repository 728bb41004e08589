//! The FORCE variable order of Aloul, Markov and Sakallah.
//!
//! Variables and gates are points on a line, and each gate forms a group (a hyperedge) with its inputs. A round
//! moves each point to the mean of its groups' centres. The order with the least total span of groups is kept.

use super::VariableId;
use crate::budget::{Meter, Stop};

/// Each round sorts all the points, so this bounds the time on a formula that keeps gaining a little.
const MOST_ROUNDS: usize = 200;
/// The search ends after this many rounds with no gain. The span does not fall in every round.
const PATIENCE: usize = 10;
/// An estimate for a point's entries in the arrays of [`force_order`].
const BYTES_PER_POINT: usize = 48;
/// An estimate for a group without its members: a `Vec`, and the allocator's overhead.
const BYTES_PER_GROUP: usize = 40;

/// The first points are the `variables`. Each of `groups` is the inputs of a gate, and then the gate itself, which
/// is the next point.
pub fn force_order(
    variables: usize,
    groups: &[Vec<usize>],
    meter: &mut Meter,
) -> Result<Vec<VariableId>, Stop> {
    let points = variables + groups.len();
    let footprint = BYTES_PER_POINT * points
        + groups.iter().map(|group| BYTES_PER_GROUP + size_of_val(&group[..])).sum::<usize>();
    // Variables start in input order, and each gate at the centre of its inputs.
    let mut places: Vec<f64> = (0..points).map(|point| point as f64).collect();
    for (gate, inputs) in groups.iter().filter_map(|group| group.split_last()) {
        places[*gate] = mean(inputs.iter().map(|&input| places[input]));
    }
    let mut line: Vec<usize> = (0..points).collect();
    let mut best = Vec::new();
    let mut shortest = f64::INFINITY;
    let mut best_round = 0;
    for round in 0..MOST_ROUNDS {
        meter.check(footprint)?;
        line.sort_by(|&one, &other| places[one].total_cmp(&places[other]));
        line.iter().enumerate().for_each(|(place, &point)| places[point] = place as f64);
        let length: f64 = groups.iter().map(|group| spread(group.iter().map(|&point| places[point]))).sum();
        if length < shortest {
            (shortest, best_round) = (length, round);
            best = line.iter().copied().filter(|&point| point < variables).collect();
        } else if round > best_round + PATIENCE {
            break;
        }
        let mut pulls = vec![(0.0, 0.0); points];
        for group in groups {
            let centre = mean(group.iter().map(|&point| places[point]));
            group.iter().for_each(|&point| pulls[point] = (pulls[point].0 + centre, pulls[point].1 + 1.0));
        }
        for (place, (sum, count)) in places.iter_mut().zip(pulls).filter(|(_, (_, count))| *count > 0.0) {
            *place = sum / count;
        }
    }
    Ok(best)
}

fn mean(places: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = places.len();
    places.sum::<f64>() / count as f64
}

fn spread(places: impl Iterator<Item = f64> + Clone) -> f64 {
    places.clone().fold(0.0, f64::max) - places.fold(f64::INFINITY, f64::min)
}
