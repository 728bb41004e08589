//! The inner loop: push/enter evaluation to weak head form. It pauses for anything out of the ordinary.

use std::hint::cold_path;

use super::code::{
    CHUNK, Code, INPUT, List, MAX_PUSHES, REGISTERS, Register, SELF_REGISTER, STUCK, constant_register,
};
use super::control::Runtime;
use super::demand::needed_first;
use super::heap::{FIRST_ATOM, HEADER_WORDS, Header, IN_PROGRESS, Ref, UNEVALUATED, resolve};
use super::stack::Frame;

type Registers = [Ref; REGISTERS];

/// Why the loop stopped. It can go on from the object that it stopped at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// The object is in weak head form, and nothing waits for it.
    Done,
    /// The object is a thunk that needs its own value.
    Loop,
    HeapFull,
    StackFull,
    OutOfFuel,
    /// The object is input that has to be read.
    Input,
}

/// With sharing on, tail calls keep their frames up to this depth, so that each has its cost recorded.
const UNSQUEEZED_FRAMES: usize = 1 << 16;

impl Runtime<'_> {
    /// Evaluates `object` applied to the stack. There is a copy for each setting of the cache, so that the
    /// one without it pays nothing for it.
    #[inline(never)]
    pub(super) fn run<const SHARE: bool>(&mut self, mut object: Ref) -> (Ref, Pause) {
        let Self { program, heap, stack, sharing, .. } = self;
        let codes = &program.codes[..];
        let (words, arguments) = (&mut heap.words[..], &mut stack.arguments[..]);
        let (mut top, mut height, mut base, mut fuel) = (heap.top, stack.height, stack.base, self.fuel);

        let pause = loop {
            let at = object as usize;
            let code_id = match words.get(at..at + HEADER_WORDS) {
                Some(&[header, UNEVALUATED]) => Header(header).code(),
                Some(&[_, IN_PROGRESS]) => break Pause::Loop,
                Some(&[_, value]) => {
                    object = value;
                    continue;
                }
                _ => STUCK,
            };
            let code = &codes[code_id as usize];
            let (arity, pending) = (code.arity as usize, height - base);
            if top > heap.limit {
                cold_path();
                break Pause::HeapFull;
            }

            // A value: it takes in the arguments that it cannot use, and updates the thunk that waits.
            if arity > pending {
                if code_id == INPUT {
                    cold_path();
                    break Pause::Input;
                }
                if pending > 0 {
                    let new = top;
                    if code_id == STUCK {
                        height -= 1;
                        top += HEADER_WORDS + 2;
                        words[new..top].copy_from_slice(&[STUCK, UNEVALUATED, object, arguments[height]]);
                    } else {
                        top = apply_partially(words, top, at, code, &arguments[base..height]);
                        (height, fuel) = (base, fuel - pending as i64);
                    }
                    object = if SHARE { sharing.intern_value(words, new, &mut top) } else { new as Ref };
                    if height > base {
                        continue;
                    }
                }
                let Some(frame) = stack.frames.pop() else {
                    object = resolve(words, object);
                    break Pause::Done;
                };
                base = frame.base();
                if frame.is_postponed() {
                    cold_path();
                    stack.old_frames = stack.old_frames.min(stack.frames.len());
                    object = frame.thunk;
                    continue;
                }
                words[frame.thunk as usize + 1] = object;
                if frame.thunk < heap.young {
                    cold_path();
                    stack.old_frames = stack.old_frames.min(stack.frames.len());
                    if (heap.young..FIRST_ATOM).contains(&object) {
                        heap.remembered.push(frame.thunk);
                    }
                }
                if SHARE {
                    sharing.note_evaluated(words, codes, frame, fuel, &mut top);
                }
                continue;
            }

            if fuel <= 0 {
                cold_path();
                break Pause::OutOfFuel;
            }
            let window = arguments.get_mut(height - arity..).and_then(<[Ref]>::first_chunk_mut);
            let Some(registers): Option<&mut Registers> = window else { break Pause::StackFull };
            let end = at + HEADER_WORDS + usize::from(code.captures);
            if SHARE && arity == 0 && sharing.redirect(words, at..end, &mut top) {
                if object < heap.young {
                    heap.remembered.push(object);
                }
                continue;
            }
            if SHARE
                && arity == 0
                && let Some(needed) = needed_first(words, codes, at)
            {
                stack.frames.push(Frame::postponed(object, base));
                (object, base) = (needed, height);
                continue;
            }
            fuel -= i64::from(code.steps);

            if arity == 0 {
                registers[SELF_REGISTER as usize] = object;
                match stack.frames.last() {
                    // A tail call has the value of the thunk that waits, so one frame serves both.
                    Some(waiting)
                        if pending == 0
                            && !waiting.is_postponed()
                            && (!SHARE || stack.frames.len() > UNSQUEEZED_FRAMES) =>
                    {
                        words[at + 1] = waiting.thunk;
                        if object < heap.young && waiting.thunk >= heap.young {
                            heap.remembered.push(object);
                        }
                    }
                    _ => {
                        words[at + 1] = IN_PROGRESS;
                        stack.frames.push(Frame::evaluating(object, base, sharing.clock(fuel)));
                        base = height;
                    }
                }
            }

            load(registers, code, &words[at + HEADER_WORDS..], &program.overflow);
            for make in code.makes.iter() {
                let new = top;
                let [header, value, captures @ ..] = &mut words[new..new + HEADER_WORDS + CHUNK] else {
                    continue;
                };
                (*header, *value) = (make.code, UNEVALUATED);
                captures
                    .copy_from_slice(&make.captures.first.map(|register| registers[usize::from(register)]));
                if usize::from(make.captures.count) > CHUNK {
                    store_others(
                        registers,
                        &make.captures,
                        &program.overflow,
                        &mut words[new + HEADER_WORDS..],
                    );
                }
                top += HEADER_WORDS + usize::from(make.captures.count);
                registers[usize::from(make.register)] = match SHARE.then(|| codes[make.code as usize].arity) {
                    None => new as Ref,
                    Some(0) => sharing.intern_thunk(words, new, &mut top),
                    Some(_) => sharing.intern_value(words, new, &mut top),
                };
            }
            object = registers[usize::from(code.head)];
            replace_arguments(registers, &code.pushes, &program.overflow);
            height = height - arity + usize::from(code.pushes.count);
        };

        (heap.top, stack.height, stack.base, self.fuel) = (top, height, base, fuel);
        (object, pause)
    }
}

/// Loads the captures and the constants of `code`.
#[inline(always)]
fn load(registers: &mut Registers, code: &Code, captures: &[Ref], overflow: &[u32]) {
    // The index wraps, which keeps this from becoming one wide load. That would stall on the narrow stores
    // that have just made the object.
    for (offset, &capture) in (0..).zip(&captures[..CHUNK]) {
        registers[usize::from((code.arity as Register).wrapping_add(offset))] = capture;
    }
    registers[constant_register(0)..].copy_from_slice(&code.constants.first);
    if usize::from(code.captures.max(code.constants.count)) > CHUNK {
        load_others(registers, code, captures, overflow);
    }
}

#[cold]
#[inline(never)]
fn load_others(registers: &mut Registers, code: &Code, captures: &[Ref], overflow: &[u32]) {
    for (offset, &capture) in (0..code.captures).zip(captures).skip(CHUNK) {
        registers[usize::from((code.arity as Register).wrapping_add(offset))] = capture;
    }
    for (position, &constant) in (CHUNK..).zip(code.constants.others(overflow)) {
        registers[constant_register(position)] = constant;
    }
}

/// Copies the registers in `list` past its first chunk to their places in `target`.
#[cold]
#[inline(never)]
fn store_others(registers: &Registers, list: &List<Register>, overflow: &[u32], target: &mut [Ref]) {
    for (place, &register) in target[CHUNK..].iter_mut().zip(list.others(overflow)) {
        *place = registers[register as usize % REGISTERS];
    }
}

/// Moves the registers in `pushes` to the first ones, where the next step finds its arguments.
#[inline(always)]
fn replace_arguments(registers: &mut Registers, pushes: &List<Register>, overflow: &[u32]) {
    let first = pushes.first.map(|register| registers[usize::from(register)]);
    if usize::from(pushes.count) > CHUNK {
        let mut all = [0; MAX_PUSHES];
        store_others(registers, pushes, overflow, &mut all);
        registers[..MAX_PUSHES].copy_from_slice(&all);
    }
    registers[..CHUNK].copy_from_slice(&first);
}

/// Writes at `top` the closure at `function` with `given` as its first captures, and returns the new top.
#[inline(always)]
fn apply_partially(words: &mut [u32], top: usize, function: usize, code: &Code, given: &[Ref]) -> usize {
    words[top] = Header(words[function]).code() + given.len() as u32;
    words[top + 1] = UNEVALUATED;
    let mut end = top + HEADER_WORDS;
    for &argument in given {
        words[end] = argument;
        end += 1;
    }
    for capture in 0..code.captures as usize {
        words[end + capture] = words[function + HEADER_WORDS + capture];
    }
    end + code.captures as usize
}
