//! Terms as programs from input to output, and several terms at a time.

use std::io::{self, Write};

use lamnorm::{Limits, Machine, Pool, Stop, StreamError, Unit};

fn run(program: &str, unit: Unit, input: &[u8]) -> (Vec<u8>, Result<(), String>) {
    Pool::scope(|pool| {
        let mut output = Vec::new();
        let result = Machine::new(pool).run(pool.parse(program).unwrap(), unit, input, &mut output);
        (output, result.map_err(|error| error.to_string()))
    })
}

#[test]
fn bytes_and_bits_go_through() {
    let bytes: Vec<u8> = (0..=255).cycle().take(100_000).collect();
    assert_eq!(run(r"\x. x", Unit::Byte, &bytes), (bytes, Ok(())));
    assert_eq!(
        run(r"let not = \l. l (\b r _ k. k (\x y. b y x) (not r)) l in not", Unit::Bit, b"0010"),
        (b"1101".to_vec(), Ok(()))
    );
    // `A` is 01000001, and the bit 0 is true.
    let letter = r"let o = \x y. x; i = \x y. y; p = \h t k. k h t in \_. p (p o (p i (p o (p o (p o (p o (p o (p i i)))))))) i";
    assert_eq!(run(letter, Unit::Byte, b""), (b"A".to_vec(), Ok(())));
    // This program is also the term for a bit, which the machine keeps for its own use.
    assert_eq!(
        run(r"\x y. x", Unit::Bit, b"").1,
        Err("the output is not a list after 0 characters".to_owned())
    );
}

#[test]
fn output_that_is_no_list_is_an_error() {
    assert_eq!(
        run(r"\l k. k (l (\h t. h)) junk", Unit::Byte, b"ab"),
        (b"a".to_vec(), Err("the output is not a list after 1 characters".to_owned()))
    );
    assert_eq!(
        run(r"\l k. k (\x y. x) l", Unit::Byte, b"").1,
        Err("item 1 of the output is not a list of eight bits".to_owned())
    );
    assert_eq!(run(r"\l k. k 2 l", Unit::Bit, b"").1, Err("item 1 of the output is not a bit".to_owned()));
}

/// Takes this many more bytes, and then fails.
struct Quota(usize);

impl Write for Quota {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn endless_streams_run_in_bounded_memory() {
    let copy = r"let copy = \l k. l (\h t. k h (copy t)) in copy";
    let blink = r"let from = \b k. k b (from (b (\x y. y) (\x y. x))); all = from (\x y. x) in \_. all";
    Pool::scope(|pool| {
        for program in [copy, blink] {
            let mut machine = Machine::new(pool).with_limits(Limits::default().memory(2 << 20));
            let result =
                machine.run(pool.parse(program).unwrap(), Unit::Bit, io::repeat(b'1'), Quota(1_000_000));
            assert!(matches!(result, Err(StreamError::Write(_))), "{result:?}");
        }
        let stuck = Machine::new(pool).run(
            pool.parse(r"\_. (\x. x x) (\x. x x)").unwrap(),
            Unit::Bit,
            io::empty(),
            io::sink(),
        );
        assert!(matches!(stuck, Err(StreamError::Stopped(Stop::Loop))));
    });
}

#[test]
fn jobs_change_nothing_but_the_time() {
    let statement = |n: u32| {
        format!(
            "{} 2 I {n}\nassert {n} == {}\n{}",
            12 - n % 12,
            n / 2 * 2,
            if n.is_multiple_of(7) { "omega\n" } else { "" }
        )
    };
    let source: String = (0..60).map(statement).chain(["300000".to_owned()]).collect();
    let with = |jobs| {
        crate::common::run_with(source.as_str(), |options| {
            (options.prelude, options.jobs) = (true, std::num::NonZeroUsize::new(jobs))
        })
    };
    assert!(with(3) == with(1));
}

#[cfg(feature = "cli")]
mod command {
    use std::io::{Read, Write};
    use std::process::Stdio;

    use crate::common::command::{directory, lamnorm, show, show_in};

    #[test]
    fn each_notation_runs() {
        assert_eq!(show(&["run", "examples/reverse.lam"], "stressed"), "dessertsexit 0\n");
        // The identity is 0010, which packs to a space.
        let files = directory(&[("id.blc8", " Hello, "), ("id.blc", "0010 11\n"), ("two.lam", "a\nb")]);
        assert_eq!(show_in(files.path(), &["run", "id.blc8"], b"world"), "Hello, worldexit 0\n");
        assert_eq!(show_in(files.path(), &["run", "--bits", "id.blc"], b"01"), "1101exit 0\n");
        assert!(
            show_in(files.path(), &["run", "two.lam"], b"")
                .starts_with("2> error: two.lam has more than one term")
        );
    }

    #[test]
    fn output_comes_before_the_input_ends() {
        let files = directory(&[("id.lam", r"\x. x")]);
        let mut command = lamnorm();
        let mut child = command
            .arg("run")
            .arg(files.path().join("id.lam"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut input = child.stdin.take().unwrap();
        let mut echo = [0; 2];
        input.write_all(b"hi").unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut echo).unwrap();
        assert_eq!(&echo, b"hi");
        drop(input);
        assert!(child.wait().unwrap().success());
    }
}
