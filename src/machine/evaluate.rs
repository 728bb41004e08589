//! The inner loop: push/enter evaluation to weak head form. It pauses for anything out of the ordinary.

use super::code::{Code, FIRST_LOCAL, Operand, REGISTERS, SELF_REGISTER, STUCK};
use super::control::Runtime;
use super::heap::{FIRST_ATOM, HEADER_WORDS, Header, IN_PROGRESS, Ref, UNEVALUATED, resolve};
use super::stack::{Frame, MARGIN};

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
}

/// With sharing on, tail calls keep their frames up to this depth, so that each has its cost recorded.
const UNSQUEEZED_FRAMES: usize = 1 << 16;

impl Runtime<'_> {
    /// Evaluates `object` applied to the stack. There is a copy for each setting of the cache, so that the
    /// one without it pays nothing for it.
    #[inline(never)]
    pub(super) fn run<const SHARE: bool>(&mut self, mut object: Ref) -> (Ref, Pause) {
        let Self { program, heap, stack, sharing, registers, .. } = self;
        let (codes, operands) = (&program.codes[..], &program.words[..]);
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
                break Pause::HeapFull;
            }

            // A value: it takes in the arguments that it cannot use, and updates the thunk that waits.
            if arity > pending {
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
                    object = if SHARE { sharing.intern(words, new, &mut top) } else { new as Ref };
                    if height > base {
                        continue;
                    }
                }
                let Some(frame) = stack.frames.pop() else {
                    object = resolve(words, object);
                    break Pause::Done;
                };
                words[frame.thunk as usize + 1] = object;
                base = frame.base as usize;
                if frame.thunk < heap.young {
                    stack.old_frames = stack.old_frames.min(stack.frames.len());
                    if (heap.young..FIRST_ATOM).contains(&object) {
                        heap.remembered.push(frame.thunk);
                    }
                }
                if SHARE {
                    sharing.note_evaluated(words, codes, frame, fuel);
                }
                continue;
            }

            if fuel <= 0 {
                break Pause::OutOfFuel;
            }
            if height + MARGIN > arguments.len() {
                break Pause::StackFull;
            }
            fuel -= i64::from(code.steps);

            if arity == 0 {
                registers[SELF_REGISTER as usize] = object;
                match stack.frames.last() {
                    // A tail call has the value of the thunk that waits, so one frame serves both.
                    Some(waiting) if pending == 0 && (!SHARE || stack.frames.len() > UNSQUEEZED_FRAMES) => {
                        words[at + 1] = waiting.thunk;
                        if object < heap.young && waiting.thunk >= heap.young {
                            heap.remembered.push(object);
                        }
                    }
                    _ => {
                        words[at + 1] = IN_PROGRESS;
                        stack.frames.push(Frame {
                            thunk: object,
                            base: base as u32,
                            began: sharing.clock(fuel),
                        });
                        base = height;
                    }
                }
            }

            height -= arity;
            load(registers, 0, &arguments[height..height + arity]);
            load(registers, arity, &words[at + HEADER_WORDS..][..code.captures as usize]);

            let (mut makes, mut local) = (&operands[code.makes as usize..code.pushes as usize], FIRST_LOCAL);
            while let [inner, count, rest @ ..] = makes {
                let (captures, new) = (&rest[..*count as usize], top);
                top += HEADER_WORDS + captures.len();
                if let [header, value, payload @ ..] = &mut words[new..top] {
                    (*header, *value) = (*inner, UNEVALUATED);
                    store(registers, captures, payload);
                }
                registers[local as usize % REGISTERS] =
                    if SHARE { sharing.intern(words, new, &mut top) } else { new as Ref };
                (makes, local) = (&rest[captures.len()..], local + 1);
            }

            let pushes = &operands[code.pushes as usize..code.end as usize];
            store(registers, pushes, &mut arguments[height..height + pushes.len()]);
            height += pushes.len();
            object = read(registers, code.head);
        };

        (heap.top, stack.height, stack.base, self.fuel) = (top, height, base, fuel);
        (object, pause)
    }
}

#[inline(always)]
fn read(registers: &[Ref; REGISTERS], operand: Operand) -> Ref {
    registers.get(operand as usize).copied().unwrap_or(operand)
}

/// These runs are a few words long. The wrapping index keeps the loop from becoming a call of `memcpy`.
#[inline(always)]
fn load(registers: &mut [Ref; REGISTERS], first: usize, objects: &[Ref]) {
    for (offset, &object) in objects.iter().enumerate() {
        registers[(first + offset) % REGISTERS] = object;
    }
}

#[inline(always)]
fn store(registers: &[Ref; REGISTERS], operands: &[Operand], places: &mut [Ref]) {
    for (place, &operand) in places.iter_mut().zip(operands) {
        *place = read(registers, operand);
    }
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
