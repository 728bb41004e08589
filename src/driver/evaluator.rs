//! A session and a pool that are kept from one request to the next.

use std::fmt;

use super::Session;
use crate::answer::{Reduction, linked_rewriter};
use crate::budget::{Limits, Meter, Stats, Stop};
use crate::counted::CompactTerm;
use crate::options::Options;
use crate::owned::OwnedTerm;
use crate::reduce::Form;
use crate::scope::{Context, Linker, Loader, Scope};
use crate::source::{Diagnostic, Input, spell};
use crate::syntax::Style;
use crate::term::{OpenPool, PoolMemory, Term, TermMap};

/// A pool is kept until past requests have left this many bytes in it. That bounds the memory of a small program.
const LEAST_GARBAGE: usize = 4 << 20;
/// It is also kept until they have left this many times what the definitions and rules take. A new pool has to link
/// those again, which is then a small share of the work.
const GARBAGE_PER_LINKED_BYTE: usize = 16;
/// But it is dropped once they have left the memory limit divided by this, so that a request has most of the limit.
const MEMORY_LIMIT_DIVISOR: usize = 8;

/// Normalizes and compares [owned terms](OwnedTerm), under the definitions and rules that it has loaded.
///
/// It has no lifetime, so it can be a field. It compiles what it loads once, keeps what it has memoized from one call
/// to the next, and frees memory by itself. It stays on the thread that made it: give each thread its own, and pass the
/// terms between them.
///
/// ```
/// use lamnorm::{Evaluator, Limits, OwnedTerm, Stop};
///
/// let mut evaluator = Evaluator::new().with_limits(Limits::default().steps(100_000));
/// evaluator.load(r"import integers; square = \n. int-mul n n")?;
/// assert_eq!(evaluator.normalize(&"square -12".parse()?)?.as_integer(), Some(144.into()));
///
/// let endless: OwnedTerm = r"(\x. x x) (\x. x x)".parse()?;
/// assert_eq!(evaluator.normalize(&endless), Err(Stop::Loop));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Evaluator {
    session: Session,
    reads_files: bool,
    stats: Stats,
    /// Made for the first request, and again after a load or when it is mostly garbage.
    kept: Option<Kept>,
}

/// What a [`Workspace`] borrows.
struct Owner {
    memory: PoolMemory,
    scope: Scope,
}

self_cell::self_cell!(
    struct Kept {
        owner: Owner,
        #[not_covariant]
        dependent: Workspace,
    }
);

/// A pool, and all that has been linked and memoized in it.
struct Workspace<'p> {
    context: Context<'p>,
    linker: Linker<'p, 'p>,
    reduction: Reduction<'p>,
    normal_forms: TermMap<'p, CompactTerm<'p>>,
    /// The bytes of the pool that linking has taken. The rest is left over from requests.
    linked_bytes: usize,
    open: OpenPool<'p>,
}

impl Evaluator {
    /// An evaluator that has loaded nothing, in the lazy order, with the default [`Limits`].
    pub fn new() -> Self {
        Self {
            session: Session::new(Options::default()),
            reads_files: false,
            stats: Stats::default(),
            kept: None,
        }
    }

    /// Sets what each later call may spend.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.session.options.limits = limits;
        self
    }

    /// Sets whether a loaded text may `import "a/file.lam"`, which is relative to the current directory. By default it
    /// may import only `prelude` and `integers`.
    #[must_use]
    pub fn with_file_imports(self, reads_files: bool) -> Self {
        Self { reads_files, ..self }
    }

    /// Sets whether results are η-reduced, and terms are compared up to η.
    #[must_use]
    pub fn with_eta(self, eta: bool) -> Self {
        self.with_option(|options| options.eta = eta)
    }

    /// Sets whether a rule's arguments are [normalized first](crate::rewrite::Rewriter::with_innermost).
    #[must_use]
    pub fn with_innermost(self, is_innermost: bool) -> Self {
        self.with_option(|options| options.innermost = is_innermost)
    }

    /// Sets whether a match looks only into [head forms](crate::rewrite::Rewriter::with_head_first).
    #[must_use]
    pub fn with_head_first(self, is_head_first: bool) -> Self {
        self.with_option(|options| options.head_first = is_head_first)
    }

    fn with_option(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(&mut self.session.options);
        Self { kept: None, ..self }
    }

    /// Reads the definitions, rules and imports of `text`, which sees and may shadow what was loaded before. As in an
    /// imported file, its terms and assertions are not run.
    ///
    /// # Errors
    /// If the text is refused. Then nothing changes.
    pub fn load(&mut self, text: &str) -> Result<(), Diagnostic> {
        // Each load reads its files afresh.
        self.session.loader = if self.reads_files { Loader::default() } else { Loader::without_files() };
        self.session.add(Input::new("<text>", text))?;
        self.kept = None;
        Ok(())
    }

    /// The normal form of `term`, whose free names mean what was loaded. If that is huge, a long run of one function is
    /// left as `N f x`.
    ///
    /// # Errors
    /// The limit that was met, or [`Stop::Loop`] or [`Stop::Diverges`] if reduction is found never to end.
    pub fn normalize(&mut self, term: &OwnedTerm) -> Result<OwnedTerm, Stop> {
        self.request(|workspace, limits| {
            workspace.normalize(term, limits)?.to_owned_term(&limits.without_steps())
        })
    }

    /// Whether two terms are convertible, as `==` in a file decides it.
    ///
    /// # Errors
    /// As for [`Self::normalize`], or [`Stop::Undecided`].
    pub fn equal(&mut self, one: &OwnedTerm, other: &OwnedTerm) -> Result<bool, Stop> {
        self.request(|workspace, limits| {
            let terms = [workspace.link(one, limits)?, workspace.link(other, limits)?];
            workspace.reduction.begin(&terms, limits.clone());
            Ok(workspace.reduction.compare(terms)?.is_equal)
        })
    }

    /// What the last call of [`Self::normalize`] or [`Self::equal`] spent. Its memory includes what was kept from earlier.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    fn request<Output>(
        &mut self,
        work: impl FnOnce(&mut Workspace<'_>, &Limits) -> Result<Output, Stop>,
    ) -> Result<Output, Stop> {
        let options = &self.session.options;
        let limits = self.session.options.limits.started();
        self.stats = Stats::default();
        let mut kept = match self.kept.take() {
            Some(kept) => kept,
            None => {
                let owner = Owner { memory: PoolMemory::default(), scope: self.session.scope.clone() };
                Kept::try_new(owner, |owner| Workspace::new(owner, options, &limits))?
            }
        };
        let (result, is_worth_keeping) = kept.with_dependent_mut(|_, workspace| {
            workspace.reduction.stats = Stats::default();
            let result = work(workspace, &limits);
            let bytes = workspace.open.pool.footprint();
            let linked = workspace.linked_bytes;
            self.stats = workspace.reduction.stats.then(Stats { memory: bytes, ..Stats::default() });
            let most_garbage =
                LEAST_GARBAGE.max(GARBAGE_PER_LINKED_BYTE * linked).min(limits.memory / MEMORY_LIMIT_DIVISOR);
            (result, bytes - linked <= most_garbage)
        });
        self.kept = is_worth_keeping.then_some(kept);
        result
    }
}

impl<'p> Workspace<'p> {
    fn new(Owner { memory, scope }: &'p Owner, options: &Options, limits: &Limits) -> Result<Self, Stop> {
        let open = memory.open();
        let context = scope.prompt();
        let mut linker = Linker::new(open.pool, Style::Lazy);
        let reduction =
            Reduction::new(open.pool, linked_rewriter(context, &mut linker, options, limits)?, options);
        let normal_forms = TermMap::default();
        let linked_bytes = open.pool.footprint();
        Ok(Self { context, linker, reduction, normal_forms, linked_bytes, open })
    }

    /// `term` in the pool, with each defined name replaced by its definition.
    fn link(&mut self, term: &OwnedTerm, limits: &Limits) -> Result<Term<'p>, Stop> {
        let pool = self.open.pool;
        let limits = limits.without_steps();
        term.restore(pool, &mut Meter::new(limits.clone()), &mut |name| {
            let spelling = spell(&name.text);
            let before = pool.footprint();
            if name.is_literal || self.context.is_free(&spelling) {
                let leaf = pool.named(name);
                return Ok(leaf.as_digits().map_or(leaf, |digits| pool.compact_numeral(digits)));
            }
            let definition = self.linker.link_name(self.context, &spelling, limits.clone())?;
            self.linked_bytes += pool.footprint() - before;
            Ok(definition)
        })
    }

    fn normalize(&mut self, term: &OwnedTerm, limits: &Limits) -> Result<CompactTerm<'p>, Stop> {
        let term = self.link(term, limits)?;
        if let Some(&normal) = self.normal_forms.get(&term) {
            self.reduction.stats.hits += 1;
            return Ok(normal);
        }
        self.reduction.begin(&[term], limits.clone());
        let normal = self.reduction.reduce(Form::Nf, term)?;
        self.normal_forms.insert(term, normal);
        Ok(normal)
    }
}

impl Default for Evaluator {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Evaluator").field("session", &self.session).finish_non_exhaustive()
    }
}
