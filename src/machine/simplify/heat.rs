//! Which functions are worth an attempt, and what attempts may spend.
//!
//! A function is tried at its second call, and again each time that its calls have grown fourfold, with four times
//! the budget. Most attempts fail, since a recursive function has no normal form. So they are paid for from
//! accounts, which earn a little at every call, and more at a call that a normal form has made quicker.

use crate::machine::code::Code;
use crate::machine::heap::Header;

/// The steps that a first attempt may take.
const FIRST_BUDGET: u64 = 128;

// The accounts are kept in sixty-fourths of a step, which is what each of them earns at a call.
const STEP: i64 = 64;
const OPENING_BALANCE: i64 = 256 * STEP;
/// What an attempt costs apart from its steps.
const ATTEMPT_COST: i64 = 32 * STEP;
const SPLIT_COST: i64 = STEP;
/// Savings can be astronomical, so a call earns no more than this from them.
const MOST_EARNED: i64 = 32 * STEP;

/// What to do about a call.
pub enum Advice {
    Run,
    Simplify,
    /// The function has no small normal form, but it may have one for this first argument, as a large numeral
    /// has for the identity. So that partial application is made through the cache, and is called instead.
    Split,
}

/// There are two, so that neither a stream of new functions nor one large attempt can starve the other kind.
#[derive(Clone, Copy, Debug)]
pub struct Accounts {
    first_attempts: i64,
    later_attempts: i64,
    saved: u64,
}

#[derive(Debug)]
pub struct Heat {
    accounts: Accounts,
    /// The steps that successes have lately taken. The next function is often much like the last.
    usual_steps: u64,
    /// An attempt that calls a hot function waits for an attempt on that.
    pub open_attempts: usize,
    /// A pseudo-random number. A header has room only for the logarithm of a count, so that is raised by chance.
    dice: u32,
}

impl Default for Heat {
    fn default() -> Self {
        let accounts = Accounts { first_attempts: OPENING_BALANCE, later_attempts: 0, saved: 0 };
        Self { accounts, usual_steps: 0, open_attempts: 0, dice: 1 }
    }
}

impl Heat {
    /// Counts a call of the function that has this `header`.
    #[inline(always)]
    pub fn note_call(&mut self, header: &mut u32, code: &Code) -> Advice {
        self.earn(Header(*header));
        if Header(*header).is_settled() || code.is_minimal {
            return Advice::Run;
        }
        let level = Header(*header).call_level();
        if level == 0 || self.is_due(level) {
            *header = Header(*header).with_call_level(level + 1).0;
            return if level == 0 { Advice::Run } else { Advice::Simplify };
        }
        if code.arity < 2 || level < 2 || self.is_overdrawn() {
            return Advice::Run;
        }
        self.accounts.first_attempts -= SPLIT_COST;
        Advice::Split
    }

    /// Takes in what a call of the function with this `header` earns and saves.
    #[inline(always)]
    pub fn earn(&mut self, header: Header) {
        let bonus = MOST_EARNED.min(STEP / 4 * i64::from(header.saving()));
        self.accounts.first_attempts += 1 + bonus;
        self.accounts.later_attempts += 1 + bonus / 8;
        self.accounts.saved += u64::from(header.saving());
    }

    /// The steps that normal forms have saved.
    pub fn saved(&self) -> u64 {
        self.accounts.saved
    }

    #[inline(always)]
    fn is_due(&mut self, level: u32) -> bool {
        if level == 1 {
            return !self.is_overdrawn();
        }
        // A large attempt must leave enough for the small ones.
        self.dice = self.dice.wrapping_mul(0x2c92_77b5).wrapping_add(0xac56_4b05);
        self.dice.leading_zeros() >= 2 * (level - 1)
            && self.accounts.later_attempts / STEP > 2 * budget(level + 1) as i64
    }

    pub fn is_overdrawn(&self) -> bool {
        self.accounts.first_attempts <= 0
    }

    /// Lets attempts take about this many steps, and forgets what was earned or owed before.
    pub fn reopen(&mut self, steps: u64) {
        let half = steps as i64 * STEP / 2;
        self.accounts = Accounts { first_attempts: half, later_attempts: half, ..self.accounts };
    }

    /// Opens an attempt on the function with this `header`. Returns its budget, and the accounts as they stand.
    pub fn open(&mut self, header: Header) -> (u64, Accounts) {
        self.open_attempts += 1;
        (budget(header.call_level()).max(2 * self.usual_steps), self.accounts)
    }

    /// Closes an attempt that took `steps`. One that failed keeps nothing that its calls have earned.
    pub fn close(&mut self, header: Header, before: Accounts, steps: u64, has_succeeded: bool) {
        self.open_attempts -= 1;
        let Accounts { first_attempts, later_attempts, saved } = &mut self.accounts;
        *saved = before.saved;
        if has_succeeded {
            self.usual_steps = steps.max(self.usual_steps - self.usual_steps / 8);
        } else {
            self.usual_steps -= steps.min(self.usual_steps) / 2;
            *first_attempts = before.first_attempts.min(*first_attempts);
            *later_attempts = before.later_attempts.min(*later_attempts);
        }
        let account = if header.call_level() == 2 { first_attempts } else { later_attempts };
        *account -= ATTEMPT_COST + STEP * steps as i64;
    }
}

/// The budget of the attempt that raises a function to this `level`, which is 2 for the first.
fn budget(level: u32) -> u64 {
    FIRST_BUDGET << (2 * level.saturating_sub(2))
}
