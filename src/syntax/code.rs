//! Postfix code for terms, at about a byte for each operation, so that a large file takes little more than its text.

use super::script::Symbol;

/// Each operation leaves one term on a stack, or opens or closes a scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// The variable of the scope that has this many scopes around it.
    Local(u32),
    /// A name that no scope binds: a definition, a numeral or a free variable.
    Global(Symbol),
    Apply,
    OpenBinder(Symbol),
    CloseBinder,
    /// Followed by the value, `DefineLet`, the body and `CloseLet`.
    OpenLet {
        name: Symbol,
        is_recursive: bool,
    },
    DefineLet,
    CloseLet,
}

/// An operation is a byte: its kind in the low three bits, and its number in the others. A number that does not
/// fit there is in the next four bytes.
#[derive(Debug, Default)]
pub struct Code(Vec<u8>);

/// The largest number that fits in five bits. It says that the real number follows.
const LONG: u32 = 31;

impl Operation {
    #[inline]
    fn encode(self) -> (u8, u32) {
        match self {
            Self::Local(scope) => (0, scope),
            Self::Global(Symbol(name)) => (1, name),
            Self::OpenBinder(Symbol(name)) => (2, name),
            Self::OpenLet { name: Symbol(name), is_recursive } => (3 + u8::from(is_recursive), name),
            Self::Apply => (5, 0),
            Self::CloseBinder => (6, 0),
            Self::DefineLet => (7, 0),
            Self::CloseLet => (7, 1),
        }
    }

    #[inline]
    fn decode(kind: u8, number: u32) -> Self {
        match kind {
            0 => Self::Local(number),
            1 => Self::Global(Symbol(number)),
            2 => Self::OpenBinder(Symbol(number)),
            3 | 4 => Self::OpenLet { name: Symbol(number), is_recursive: kind == 4 },
            5 => Self::Apply,
            6 => Self::CloseBinder,
            _ if number == 0 => Self::DefineLet,
            _ => Self::CloseLet,
        }
    }
}

impl Code {
    /// The length in bytes, which is also the offset of the next operation.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn push(&mut self, operation: Operation) {
        match operation.encode() {
            (kind, number @ ..LONG) => self.0.push(kind | (number as u8) << 3),
            _ => self.push_replaceable(operation),
        }
    }

    /// Writes an operation in its long form, so that any other can [replace](Self::replace) it.
    pub fn push_replaceable(&mut self, operation: Operation) {
        self.0.extend([0; 5]);
        self.replace(self.len() - 5, operation);
    }

    pub fn replace(&mut self, offset: usize, operation: Operation) {
        let (kind, number) = operation.encode();
        self.0[offset] = kind | (LONG as u8) << 3;
        self.0[offset + 1..offset + 5].copy_from_slice(&number.to_le_bytes());
    }

    pub fn truncate(&mut self, offset: usize) {
        self.0.truncate(offset);
    }

    #[inline]
    pub fn operations(&self, (start, end): (u32, u32)) -> impl Iterator<Item = Operation> {
        let mut bytes = &self.0[start as usize..end as usize];
        std::iter::from_fn(move || {
            let first = *bytes.split_off_first()?;
            let mut number = u32::from(first >> 3);
            if number == LONG {
                let (long, rest) = bytes.split_first_chunk()?;
                (number, bytes) = (u32::from_le_bytes(*long), rest);
            }
            Some(Operation::decode(first & 7, number))
        })
    }
}
