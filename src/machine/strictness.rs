//! Evaluating an argument first, where it is certain to be needed.
//!
//! The cache finds `f x` by the value of `x`, but laziness enters `f x` before `x` has one. If `f` is known
//! to evaluate its argument, `x` can go first with no change to what terminates, and the call is then
//! memoized on its value. Whether a closure is strict depends on what it captures, so that is found out as
//! the program runs: `λx. f (f x)` is strict once `f` is. Negation applied 2ⁿ times then takes n² steps.

use super::body::{Body, Operand};
use super::code::{Code, FIRST_CAPTURE, FIRST_LOCAL, FIRST_STATIC, Register, constant_register};
use super::heap::{HEADER_WORDS, Header, Ref, UNEVALUATED, resolve};

/// As many as fit in the spare bytes of a [`Code`].
const LONGEST: usize = 3;

/// A closure that is found strict is marked, so each search need only reach the marked closures just below it.
const SEARCH_DEPTH: u8 = 2;

/// The registers along `f (g (x …) …) …`. Each is evaluated if all before it are strict functions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demands {
    registers: [Register; LONGEST],
    count: u8,
}

impl Demands {
    /// `codes` has the objects that `body` makes, and `register` gives an operand's place.
    pub fn of(body: &Body, codes: &[Code], register: impl Fn(Operand) -> Register) -> Self {
        let mut demands = Self::default();
        let is_local = |operand| (FIRST_LOCAL..FIRST_STATIC).contains(&operand);
        let Some(&argument) = body.pushes.last().filter(|_| !is_local(body.head)) else {
            return if is_local(body.head) { demands } else { demands.then(register(body.head)) };
        };
        demands = demands.then(register(body.head));
        match body.objects().nth(argument.wrapping_sub(FIRST_LOCAL) as usize) {
            None => demands.then(register(argument)),
            // The inner thunk's demands carry on, as far as they are of its captures and those are not made here.
            Some((code, captures)) if codes[code as usize].arity == 0 => {
                let inner = codes[code as usize].demands;
                let outer = inner
                    .registers()
                    .iter()
                    .map_while(|&capture| captures.get(usize::from(capture) - FIRST_CAPTURE));
                outer
                    .take_while(|&&operand| !is_local(operand))
                    .fold(demands, |demands, &operand| demands.then(register(operand)))
            }
            Some(_) => demands,
        }
    }

    /// Adds a register, if there is room. One that is there already says nothing new.
    fn then(mut self, register: Register) -> Self {
        if usize::from(self.count) < LONGEST && !self.registers().contains(&register) {
            self.registers[usize::from(self.count)] = register;
            self.count += 1;
        }
        self
    }

    fn registers(&self) -> &[Register] {
        &self.registers[..usize::from(self.count)]
    }
}

/// An unevaluated argument that the thunk at `at` is certain to evaluate.
#[inline(always)]
pub fn needed_first(words: &mut [u32], codes: &[Code], at: usize) -> Option<Ref> {
    let code = &codes[Header(words[at]).code() as usize];
    let (&function, arguments) = code.demands.registers().split_first()?;
    let mut object = known(words, code, at, function)?;
    for &register in arguments {
        if !is_strict(words, codes, object, SEARCH_DEPTH) {
            break;
        }
        object = known(words, code, at, register)?;
        if let Some(&[header, UNEVALUATED]) = words.get(object as usize..object as usize + HEADER_WORDS)
            && codes[Header(header).code() as usize].arity == 0
        {
            return Some(object);
        }
    }
    None
}

/// The value of a capture or a constant of the object at `at`.
#[inline(always)]
fn known(words: &[u32], code: &Code, at: usize, register: Register) -> Option<Ref> {
    let capture = usize::from(register).checked_sub(FIRST_CAPTURE)?;
    let object = if capture < usize::from(code.captures) {
        words[at + HEADER_WORDS + capture]
    } else {
        *code.constants.get(usize::from(register).checked_sub(constant_register(0))?)?
    };
    Some(resolve(words, object))
}

/// Whether `object` is seen, within `depth` closures, to be a function of one argument that evaluates it.
#[inline]
fn is_strict(words: &mut [u32], codes: &[Code], object: Ref, depth: u8) -> bool {
    let at = object as usize;
    let Some(&header) = words.get(at) else { return false };
    let code = &codes[Header(header).code() as usize];
    if header & Header::STRICT != 0 || code.arity != 1 || depth == 0 {
        return header & Header::STRICT != 0;
    }
    let Some(argument) =
        code.demands.registers().iter().position(|&register| usize::from(register) == FIRST_CAPTURE - 1)
    else {
        return false;
    };
    let functions = &code.demands.registers()[..argument];
    let is_proved = functions.iter().all(|&register| {
        known(words, code, at, register).is_some_and(|function| is_strict(words, codes, function, depth - 1))
    });
    words[at] |= if is_proved { Header::STRICT } else { 0 };
    is_proved
}
