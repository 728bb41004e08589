//! The registers of one step: its arguments, and the stack above them.

use crate::machine::code::{
    CHUNK, Code, CodeId, FIRST_CAPTURE, FIRST_LOCAL, MAX_PUSHES, Make, REGISTERS, Register, SELF_REGISTER,
    constant_register,
};
use crate::machine::heap::{HEADER_WORDS, Ref, UNEVALUATED};
use crate::machine::stack::Frame;

/// There is one for every [`Register`], so no access needs a bounds check.
pub struct Registers<'a>(&'a mut [Ref; REGISTERS]);

impl<'a> Registers<'a> {
    /// The registers of a step that begins with the stack at `height`, if there is room for them.
    #[inline(always)]
    pub fn at(stack: &'a mut [u32], height: usize) -> Option<Self> {
        let bottom = (height - FIRST_CAPTURE) as u32 as usize;
        stack.get_mut(bottom..bottom + REGISTERS)?.first_chunk_mut().map(Self)
    }

    #[inline(always)]
    pub fn get(&self, register: Register) -> Ref {
        self.0[usize::from(register)]
    }

    #[inline(always)]
    pub fn set_local(&mut self, number: usize, object: Ref) {
        self.0[(FIRST_LOCAL as usize + number) % REGISTERS] = object;
    }

    /// Loads the first chunk of constants, and `WIDTH` captures.
    #[inline(always)]
    pub fn load<const WIDTH: usize>(&mut self, code: &Code, captures: &[Ref]) {
        self.copy(FIRST_CAPTURE, &captures[..WIDTH]);
        self.0[constant_register(0)..].copy_from_slice(&code.constants);
    }

    /// Loads all the constants, `object`, and all its captures.
    #[inline(always)]
    pub fn load_all(&mut self, code: &Code, constants: &[Ref], heap: &[u32], object: Ref) {
        self.load::<CHUNK>(code, &heap[object as usize + HEADER_WORDS..]);
        self.0[SELF_REGISTER as usize] = object;
        for position in CHUNK as u8..code.captures {
            self.0[usize::from(position.wrapping_add(FIRST_CAPTURE as u8))] =
                heap[object as usize + HEADER_WORDS + usize::from(position)];
        }
        for (position, &constant) in constants.iter().enumerate().skip(CHUNK) {
            self.0[constant_register(position)] = constant;
        }
    }

    /// Writes the object with this `number` at the start of `free`, whose address is `new`.
    #[inline(always)]
    pub fn make<const WIDTH: usize>(&mut self, number: usize, make: &Make, free: &mut [u32], new: Ref) {
        let object = &mut free[..HEADER_WORDS + WIDTH];
        (object[0], object[1]) = (make.code, UNEVALUATED);
        for (capture, &register) in object[HEADER_WORDS..].iter_mut().zip(&make.captures) {
            *capture = self.get(register);
        }
        self.set_local(number, new);
    }

    /// Writes an object of `code` at the start of `free`. Its `captures` are packed registers.
    #[inline(always)]
    pub fn make_any(&self, code: CodeId, captures: &[u32], free: &mut [u32]) {
        (free[0], free[1]) = (code, UNEVALUATED);
        self.gather(captures, &mut free[HEADER_WORDS..]);
    }

    /// The frame under the top of the stack, which is there only if no argument is.
    #[inline(always)]
    pub fn frame(&self) -> Frame {
        Frame::under(self.0, FIRST_CAPTURE)
    }

    /// The first objects that `code` pushes.
    #[inline(always)]
    pub fn pushed<const PUSHES: usize>(&self, code: &Code) -> [Ref; PUSHES] {
        std::array::from_fn(|position| self.get(code.pushes[position]))
    }

    /// Copies `words` to the registers from `first`, which is near the top of the stack.
    #[inline(always)]
    pub fn copy(&mut self, first: usize, words: &[u32]) {
        // Word by word, since one wide load would stall on the narrow stores that have just made an object. The
        // remainder changes nothing, and spares a bounds check.
        for (register, &word) in self.0[first % (2 * FIRST_CAPTURE)..].iter_mut().zip(words) {
            *register = word;
        }
    }

    /// The same for what is in any number of `packed` registers.
    #[inline(never)]
    pub fn copy_packed(mut self, first: usize, packed: &[u32]) {
        let mut pushed = [0; MAX_PUSHES];
        self.gather(packed, &mut pushed);
        self.copy(first, &pushed);
    }

    #[inline(always)]
    fn gather(&self, packed: &[u32], target: &mut [Ref]) {
        for (place, chunk) in target.as_chunks_mut().0.iter_mut().zip(packed) {
            *place = chunk.to_le_bytes().map(|register| self.get(register));
        }
    }
}
