//! Which step runs each body.

use super::shapes::{application, cell, constructor, flip, nested, small};
use super::{Step, general};
use crate::machine::body::Body;
use crate::machine::code::{CHUNK, Code, FIRST_LOCAL, SELF_REGISTER};

/// The function that runs `body`, which has this many `constants`, once it has been `given` some arguments.
/// `codes` has the objects that it makes.
pub fn step_for(body: &Body, given: u32, constants: usize, codes: &[Code]) -> Step {
    let arity = body.arity - given;
    let captures = body.captures + given;
    let pushes = body.pushes.len();
    let makes = body.objects().count();
    let is_constructor = body.is_constructor(given);
    let is_application = body.only_pushes_captures(given) && arity == 0 && body.head as usize == pushes;
    let is_flip = (arity, makes, body.head) == (2, 0, 2) && body.pushes == [1, 0];
    let is_nested =
        (arity, constants, makes) == (0, 0, 1) && body.pushes == [FIRST_LOCAL] && body.head < captures;
    let returns_cell = (makes, pushes, body.head) == (2, 0, FIRST_LOCAL + 1)
        && arity > 0
        && body.objects().last().is_some_and(|(code, fields)| {
            let made = &codes[code as usize];
            made.is_constructor && (fields.len(), made.push_count) == (2, 2)
        });
    let width = body.objects().map(|(_, made)| made.len()).fold(captures as usize, usize::max);
    match (pushes, makes) {
        (0, _) if is_constructor => constructor::<0>,
        (1, _) if is_constructor => constructor::<1>,
        (2, _) if is_constructor => constructor::<2>,
        (3, _) if is_constructor => constructor::<3>,
        (1, _) if is_application => application::<1, 2>,
        (2, _) if is_application => application::<2, 3>,
        _ if constants > CHUNK || width > CHUNK || body.pushes.contains(&SELF_REGISTER) => general,
        _ if is_flip => flip,
        _ if is_nested && body.objects().all(|(_, passed)| passed.len() <= 2) => nested::<2>,
        _ if is_nested => nested::<CHUNK>,
        _ if returns_cell => [cell::<2>, cell::<3>, cell::<CHUNK>][width - 2],
        (_, 0) if arity == 0 => small_step::<true, 0>(width, pushes),
        (_, 1) if arity == 0 => small_step::<true, 1>(width, pushes),
        (_, 2) if arity == 0 => small_step::<true, 2>(width, pushes),
        (_, 0) => small_step::<false, 0>(width, pushes),
        (_, 1) => small_step::<false, 1>(width, pushes),
        (_, 2) => small_step::<false, 2>(width, pushes),
        _ => general,
    }
}

/// `width` is the most captures that the code or any object that it makes has.
fn small_step<const IS_THUNK: bool, const MAKES: usize>(width: usize, pushes: usize) -> Step {
    match (width, pushes) {
        (..=2, 0) => small::<IS_THUNK, MAKES, 2, 0>,
        (..=2, ..=2) => small::<IS_THUNK, MAKES, 2, 2>,
        (..=2, ..=CHUNK) => small::<IS_THUNK, MAKES, 2, CHUNK>,
        (3, 0) => small::<IS_THUNK, MAKES, 3, 0>,
        (3, ..=2) => small::<IS_THUNK, MAKES, 3, 2>,
        (..=CHUNK, ..=2) => small::<IS_THUNK, MAKES, CHUNK, 2>,
        (..=CHUNK, ..=CHUNK) => small::<IS_THUNK, MAKES, CHUNK, CHUNK>,
        _ => general,
    }
}
