//! Integers as nodes. A small one is interned as any node is, and a large one in a table of its own.

use std::rc::Rc;

use indexmap::map::Entry;
use num_bigint::BigInt;

use super::{HEADER, Node, Shape, Shapes, Store, flag};
use crate::rewrite::arithmetic::Integer;

/// What a large integer takes in the store's table of them, with spare capacity, but without its digits.
const WORDS_PER_INTEGER: usize = 12;

impl Store {
    /// The one node for `integer`.
    #[inline(always)]
    pub fn integer(&mut self, integer: Integer, shapes: &Shapes<'_>) -> Node {
        let shape = shapes.of_integer(&integer);
        match integer {
            Integer::Small(word) => self.small_integer(shape, word),
            Integer::Large(ref large) => self.large_integer(shape, large, integer.footprint()),
        }
    }

    #[inline(never)]
    fn small_integer(&mut self, shape: Shape, word: i64) -> Node {
        let halves = [word as u32, (word >> 32) as u32].map(Node);
        let known = self.find_or_file(shape, &halves, Node(self.used as u32));
        known.unwrap_or_else(|| self.write(shape, flag::HEAD_NORMAL | flag::NORMAL | flag::SMALL, &halves))
    }

    #[inline(never)]
    fn large_integer(&mut self, shape: Shape, large: &Rc<BigInt>, bytes: usize) -> Node {
        let new = match self.integers.entry(Rc::clone(large)) {
            Entry::Occupied(known) => return *known.get(),
            Entry::Vacant(new) => new,
        };
        let position = Node(new.index() as u32);
        new.insert(Node(self.used as u32));
        self.integer_words += WORDS_PER_INTEGER + bytes / size_of::<u32>();
        self.write(shape, flag::HEAD_NORMAL | flag::NORMAL | flag::LARGE, &[position])
    }

    /// The value of an integer that fits in a machine word.
    #[inline(always)]
    pub fn as_word(&self, node: Node) -> Option<i64> {
        let [low, high, ..] = self.top(node).1;
        self.has(node, flag::SMALL).then_some(i64::from(high.0) << 32 | i64::from(low.0))
    }

    #[inline]
    pub fn as_integer(&self, node: Node) -> Option<Integer> {
        if !self.has(node, flag::LARGE) {
            return self.as_word(node).map(Integer::Small);
        }
        Some(Integer::Large(Rc::clone(self.integers.get_index(self.word(node, HEADER) as usize)?.0)))
    }
}
