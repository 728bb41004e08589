//! Quicker steps for the commonest shapes of code, while the cache is off.
//!
//! Each does what [`general`] does, but knows the lengths of its lists, or more, and so has less to look up.

use super::registers::Registers;
use super::{Evaluator, Pause, Tops, apply_partially, general};
use crate::machine::code::{CHUNK, Code, FIRST_CAPTURE, REGISTERS, Register};
use crate::machine::heap::{HEADER_WORDS, Header, IN_PROGRESS, Ref, UNEVALUATED, resolve};
use crate::machine::stack::{FRAME_WORDS, Frame};

/// The free words that a small step asks for. What it leaves of them is enough for any object made between steps.
pub const SPARE_WORDS: usize = 4 * REGISTERS;

/// Runs a code whose lists are all inline and have at most these lengths. The padding is copied too.
#[inline(never)]
pub fn small<'a, const IS_THUNK: bool, const MAKES: usize, const WIDTH: usize, const PUSHES: usize>(
    run: &mut Evaluator<'a>,
    code: &'a Code,
    object: Ref,
    mut tops: Tops,
) -> Pause {
    let arity = if IS_THUNK { 0 } else { usize::from(code.arity) };
    if !IS_THUNK && run.base + arity > tops.stack {
        return unsaturated(run, code, object, tops);
    }
    if IS_THUNK && object < run.young {
        return general(run, code, object, tops);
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

    let head = registers.get(code.head);
    let pushed = registers.pushed::<PUSHES>(code);
    let mut first = FIRST_CAPTURE - arity;
    if IS_THUNK {
        first += begin_young(object, &mut registers, run.heap, &mut run.base, &mut tops);
    }
    registers.copy(first, &pushed);
    tops.stack = tops.stack - arity + if PUSHES > 0 { usize::from(code.push_count) } else { 0 };
    run.enter::<false>(head, tops)
}

/// Enters a thunk `f (…)` whose argument has at most `WIDTH` captures. It reads only its own captures, so it needs
/// no registers.
pub fn nested<'a, const WIDTH: usize>(
    run: &mut Evaluator<'a>,
    code: &'a Code,
    thunk: Ref,
    mut tops: Tops,
) -> Pause {
    if thunk < run.young {
        return general(run, code, thunk, tops);
    }
    let Some(mut registers) = Registers::at(run.stack, tops.stack) else {
        return run.pause(Pause::StackFull, thunk, tops);
    };
    let captures = captures::<CHUNK>(run.heap, thunk);
    const { assert!(FIRST_CAPTURE.is_multiple_of(CHUNK)) };
    let capture = |register: Register| captures[usize::from(register) % CHUNK];
    let make = &code.makes[0];
    let head = capture(code.head);
    let passed: [Ref; WIDTH] = std::array::from_fn(|position| capture(make.captures[position]));
    let new = tops.heap as Ref;
    let Some(free) = run.heap.get_mut(new as usize..new as usize + SPARE_WORDS) else {
        return run.pause(Pause::HeapFull, thunk, tops);
    };
    (free[0], free[1]) = (make.code, UNEVALUATED);
    free[HEADER_WORDS..][..WIDTH].copy_from_slice(&passed);
    tops.heap = new as usize + usize::from(code.ends[0]);
    run.fuel -= i64::from(code.steps);
    let frame_words = begin_young(thunk, &mut registers, run.heap, &mut run.base, &mut tops);
    registers.copy(FIRST_CAPTURE + frame_words, &[new]);
    tops.stack += 1;
    run.enter::<false>(head, tops)
}

/// Enters a function that makes an object and returns a constructor of two fields, as most functions on lists do.
pub fn cell<'a, const WIDTH: usize>(
    run: &mut Evaluator<'a>,
    code: &'a Code,
    function: Ref,
    mut tops: Tops,
) -> Pause {
    let arity = usize::from(code.arity);
    if run.base + arity > tops.stack {
        return unsaturated(run, code, function, tops);
    }
    let Some(mut registers) = Registers::at(run.stack, tops.stack) else {
        return run.pause(Pause::StackFull, function, tops);
    };
    registers.load::<WIDTH>(code, captures::<WIDTH>(run.heap, function));
    let new = tops.heap as Ref;
    let Some(free) = run.heap.get_mut(new as usize..new as usize + SPARE_WORDS) else {
        return run.pause(Pause::HeapFull, function, tops);
    };
    let [first, second] = &code.makes;
    let start = code.ends[0];
    registers.make::<WIDTH>(0, first, free, new);
    let cell = new + Ref::from(start);
    let fields = [second.captures[0], second.captures[1]].map(|field| registers.get(field));
    free[start.into()..][..HEADER_WORDS + 2].copy_from_slice(&[
        second.code,
        UNEVALUATED,
        fields[0],
        fields[1],
    ]);
    tops = Tops { stack: tops.stack - arity, heap: cell as usize + HEADER_WORDS + 2 };
    run.fuel -= i64::from(code.steps);
    select(run, &run.codes[second.code as usize], cell, fields, tops)
}

/// Enters a function that applies one of its arguments to its captures.
pub fn constructor<'a, const FIELDS: usize>(
    run: &mut Evaluator<'a>,
    code: &'a Code,
    object: Ref,
    tops: Tops,
) -> Pause {
    select(run, code, object, *captures::<FIELDS>(run.heap, object), tops)
}

/// Runs the constructor `object`, whose captures are `fields`.
#[inline(always)]
fn select<'a, const FIELDS: usize>(
    run: &mut Evaluator<'a>,
    code: &'a Code,
    object: Ref,
    fields: [Ref; FIELDS],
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
    registers.copy(FIRST_CAPTURE - arity, &fields);
    (tops.stack, run.fuel) = (tops.stack - arity + FIELDS, run.fuel - arity as i64);
    run.enter::<false>(head, tops)
}

/// Enters `λx y. f y x`, which negates the Boolean `f`. Laziness leaves long chains of those, so it goes on for as
/// long as `f` is another, and swaps the arguments once at most.
pub fn flip<'a>(run: &mut Evaluator<'a>, code: &'a Code, mut function: Ref, tops: Tops) -> Pause {
    if run.base + 2 > tops.stack {
        return unsaturated(run, code, function, tops);
    }
    let code_of = |object: Ref| run.heap.get(object as usize).map(|&header| Header(header).code());
    let own_code = code_of(function);
    let mut further = 0;
    loop {
        function = resolve(run.heap, run.heap[function as usize + HEADER_WORDS]);
        if further == run.calls_left || code_of(function) != own_code {
            break;
        }
        further += 1;
    }
    if further % 2 == 0 {
        run.stack.swap(tops.stack - 1, tops.stack - 2);
    }
    run.calls_left -= further;
    run.fuel -= i64::from(further + 1) * i64::from(code.steps);
    run.enter::<false>(function, tops)
}

/// Enters a thunk `f x…` whose `WIDTH` captures are `GIVEN` arguments and then `f`. If `f` turns out to need more
/// than those, the thunk has no work to share. So when the stack has the rest, `f` is called and nothing is stored.
pub fn application<'a, const GIVEN: usize, const WIDTH: usize>(
    run: &mut Evaluator<'a>,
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
fn unsaturated<'a>(run: &mut Evaluator<'a>, code: &'a Code, function: Ref, mut tops: Tops) -> Pause {
    while run.base + usize::from(code.arity) > tops.stack {
        if !update_young(run, function, &mut tops) {
            return apply_partially::<false>(run, code, function, tops);
        }
    }
    (code.step)(run, code, function, tops)
}

/// Does what [`Evaluator::begin`] does, for a young thunk. Returns the words that it has pushed.
#[inline(always)]
fn begin_young(
    thunk: Ref,
    registers: &mut Registers<'_>,
    heap: &mut [u32],
    base: &mut usize,
    tops: &mut Tops,
) -> usize {
    let waiting = registers.frame();
    if tops.stack == *base && !waiting.is_caller() {
        heap[thunk as usize + 1] = waiting.thunk;
        return 0;
    }
    heap[thunk as usize + 1] = IN_PROGRESS;
    registers.copy(FIRST_CAPTURE, &Frame::evaluating(thunk, *base, Frame::UNTIMED).words());
    tops.stack += FRAME_WORDS;
    *base = tops.stack;
    FRAME_WORDS
}

/// The usual way to finish: if `value` has no arguments and a young thunk waits for it, this updates the thunk.
#[inline(always)]
pub fn update_young(run: &mut Evaluator<'_>, value: Ref, tops: &mut Tops) -> bool {
    let frame = Frame::under(run.stack, run.base);
    let is_usual = tops.stack == run.base && frame.thunk >= run.young;
    if is_usual {
        run.heap[frame.thunk as usize + 1] = value;
        (tops.stack, run.base) = (tops.stack - FRAME_WORDS, frame.base as usize);
    }
    is_usual
}

#[inline(always)]
fn captures<const COUNT: usize>(heap: &[u32], object: Ref) -> &[Ref; COUNT] {
    let first = object as usize + HEADER_WORDS;
    heap[first..first + COUNT].try_into().expect("the lengths are equal")
}
