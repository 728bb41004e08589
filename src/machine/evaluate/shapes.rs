//! Quicker steps for the commonest shapes of code, while the cache is off.
//!
//! Each does what [`large`] does, but knows the lengths of its lists, and so has no loops.

use super::registers::Registers;
use super::{Pause, Run, Step, Tops, apply_partially, large};
use crate::machine::body::Body;
use crate::machine::code::{CHUNK, Code, FIRST_CAPTURE, REGISTERS, SELF_REGISTER};
use crate::machine::heap::{HEADER_WORDS, Header, IN_PROGRESS, Ref, UNEVALUATED};
use crate::machine::stack::{FRAME_WORDS, Frame};

/// The free words that a small step asks for. What it leaves of them is enough for any object made between steps.
pub const SPARE_WORDS: usize = 4 * REGISTERS;

/// The function that runs `body`, which has this many `constants`, once it has been `given` some arguments.
pub fn step_for(body: &Body, given: u32, constants: usize) -> Step {
    let (arity, pushes) = (body.arity - given, body.pushes.len());
    let only_pushes_captures = body.makes.is_empty()
        && body.steps == body.arity
        && body.pushes.iter().copied().eq((arity..).take(pushes));
    let is_constructor = only_pushes_captures && body.head < arity;
    let is_application = only_pushes_captures && arity == 0 && body.head as usize == pushes;
    let widths = body.objects().map(|(_, captures)| captures.len());
    let width = widths.fold((body.captures + given) as usize, usize::max);
    match (pushes, body.objects().count()) {
        (0, _) if is_constructor => constructor::<0>,
        (1, _) if is_constructor => constructor::<1>,
        (2, _) if is_constructor => constructor::<2>,
        (3, _) if is_constructor => constructor::<3>,
        (1, _) if is_application => application::<1, 2>,
        (2, _) if is_application => application::<2, 3>,
        _ if constants > CHUNK || body.pushes.contains(&SELF_REGISTER) => large,
        (_, 0) if arity == 0 => small_step::<true, 0>(width, pushes),
        (_, 1) if arity == 0 => small_step::<true, 1>(width, pushes),
        (_, 2) if arity == 0 => small_step::<true, 2>(width, pushes),
        (_, 0) => small_step::<false, 0>(width, pushes),
        (_, 1) => small_step::<false, 1>(width, pushes),
        (_, 2) => small_step::<false, 2>(width, pushes),
        _ => large,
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
        _ => large,
    }
}

/// Runs a code whose lists are all inline and have at most these lengths. The padding is copied too.
#[inline(never)]
fn small<'a, const IS_THUNK: bool, const MAKES: usize, const WIDTH: usize, const PUSHES: usize>(
    run: &mut Run<'a>,
    code: &'a Code,
    object: Ref,
    mut tops: Tops,
) -> Pause {
    let arity = if IS_THUNK { 0 } else { usize::from(code.arity) };
    if !IS_THUNK && run.base + arity > tops.stack {
        return unsaturated(run, code, object, tops);
    }
    if IS_THUNK && object < run.young {
        return large(run, code, object, tops);
    }
    let Some(mut registers) = Registers::at(run.stack, tops.stack) else {
        return run.pause(Pause::StackFull, object, tops);
    };
    registers.load::<WIDTH>(code, captures::<WIDTH>(run.heap, object));
    if MAKES > 0 {
        let new = tops.heap as Ref;
        let Some(free) = run.heap.get_mut(new as usize..new as usize + SPARE_WORDS) else {
            return run.pause(Pause::HeapFull, object, tops);
        };
        for (number, start) in [0, code.ends[0]].into_iter().enumerate().take(MAKES) {
            registers.make::<WIDTH>(
                number,
                &code.makes[number],
                &mut free[start.into()..],
                new + Ref::from(start),
            );
        }
        tops.heap = new as usize + usize::from(code.ends[MAKES - 1]);
    }
    run.fuel -= i64::from(code.steps);

    let (head, pushed) = (registers.get(code.head), registers.pushed::<PUSHES>(code));
    let mut first = FIRST_CAPTURE - arity;
    if IS_THUNK {
        let waiting = registers.frame();
        // As in `Run::begin`, a tail call shares the frame of the thunk that waits.
        if tops.stack == run.base && waiting.is_update() {
            run.heap[object as usize + 1] = waiting.thunk;
        } else {
            run.heap[object as usize + 1] = IN_PROGRESS;
            registers.copy(first, &Frame::evaluating(object, run.base, Frame::UNTIMED).words());
            (first, tops.stack) = (first + FRAME_WORDS, tops.stack + FRAME_WORDS);
            run.base = tops.stack;
        }
    }
    registers.copy(first, &pushed);
    tops.stack = tops.stack - arity + if PUSHES > 0 { usize::from(code.push_count) } else { 0 };
    run.enter::<false>(head, tops)
}

/// Enters a function that applies one of its arguments to its captures, as a Boolean, a pair or a Scott list does.
fn constructor<'a, const FIELDS: usize>(
    run: &mut Run<'a>,
    code: &'a Code,
    object: Ref,
    mut tops: Tops,
) -> Pause {
    let arity = usize::from(code.arity);
    while run.base + arity > tops.stack {
        if !update_young(run, object, &mut tops) {
            return apply_partially::<false>(run, code, object, tops);
        }
    }
    let Some(mut registers) = Registers::at(run.stack, tops.stack) else {
        return run.pause(Pause::StackFull, object, tops);
    };
    let head = registers.get(code.head);
    if FIELDS > 0 {
        registers.copy(FIRST_CAPTURE - arity, captures::<FIELDS>(run.heap, object));
    }
    (tops.stack, run.fuel) = (tops.stack - arity + FIELDS, run.fuel - arity as i64);
    run.enter::<false>(head, tops)
}

/// Enters a thunk `f x…` whose `WIDTH` captures are `GIVEN` arguments and then `f`. If `f` turns out to need more
/// than those, the thunk has no work to share. So when the stack has the rest, `f` is called and nothing is stored.
fn application<'a, const GIVEN: usize, const WIDTH: usize>(
    run: &mut Run<'a>,
    code: &'a Code,
    thunk: Ref,
    mut tops: Tops,
) -> Pause {
    let captures = captures::<WIDTH>(run.heap, thunk);
    let function = captures[GIVEN];
    if tops.stack > run.base
        && let Some(&[header, UNEVALUATED]) =
            run.heap.get(function as usize..function as usize + HEADER_WORDS)
        && let callee = &run.codes[Header(header).code() as usize]
        && (GIVEN + 1..=GIVEN + tops.stack - run.base).contains(&callee.arity.into())
        && let Some(mut registers) = Registers::at(run.stack, tops.stack)
    {
        registers.copy(FIRST_CAPTURE, &captures[..GIVEN]);
        tops.stack += GIVEN;
        return (callee.step)(run, callee, function, tops);
    }
    small::<true, 0, WIDTH, 2>(run, code, thunk, tops)
}

/// Enters a function that has too few arguments.
#[inline(never)]
fn unsaturated<'a>(run: &mut Run<'a>, code: &'a Code, function: Ref, mut tops: Tops) -> Pause {
    while run.base + usize::from(code.arity) > tops.stack {
        if !update_young(run, function, &mut tops) {
            return apply_partially::<false>(run, code, function, tops);
        }
    }
    (code.step)(run, code, function, tops)
}

/// The usual way to finish: if `value` has no arguments and a young thunk waits for it, this updates the thunk.
#[inline(always)]
fn update_young(run: &mut Run<'_>, value: Ref, tops: &mut Tops) -> bool {
    let frame = Frame::under(run.stack, run.base);
    let is_usual = tops.stack == run.base && frame.thunk >= run.young && frame.is_update();
    if is_usual {
        run.heap[frame.thunk as usize + 1] = value;
        (tops.stack, run.base) = (tops.stack - FRAME_WORDS, frame.base());
    }
    is_usual
}

#[inline(always)]
fn captures<const COUNT: usize>(heap: &[u32], object: Ref) -> &[Ref; COUNT] {
    let first = object as usize + HEADER_WORDS;
    heap[first..first + COUNT].try_into().expect("the lengths are equal")
}
