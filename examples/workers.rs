//! A server's shape: each thread keeps an [`Evaluator`] in a struct, and owned terms pass between the threads.

use std::error::Error;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use lamnorm::{Evaluator, Limits, OwnedTerm, Pool};

type Failure = Box<dyn Error + Send + Sync>;

/// One stage of a pipeline. It applies the function `stage` of its own program to each term that comes in.
struct Worker {
    evaluator: Evaluator,
    requests: Receiver<OwnedTerm>,
    replies: Sender<OwnedTerm>,
}

impl Worker {
    fn new(
        program: &str,
        requests: Receiver<OwnedTerm>,
        replies: Sender<OwnedTerm>,
    ) -> Result<Self, Failure> {
        let mut evaluator = Evaluator::new().with_limits(Limits::default().steps(1_000_000));
        evaluator.load(program)?;
        Ok(Self { evaluator, requests, replies })
    }

    fn serve(mut self) -> Result<(), Failure> {
        for request in &self.requests {
            let call =
                Pool::scope(|pool| pool.app(pool.free("stage"), pool.import(&request)).to_owned_term());
            self.replies.send(self.evaluator.normalize(&call)?)?;
        }
        Ok(())
    }
}

fn main() -> Result<(), Failure> {
    let programs = [
        "import prelude; stage = pow 2",
        "import prelude; stage = pred",
        "import prelude; rule box: stage ?n => result (succ ?n) (even ?n is-even is-odd)",
    ];
    let (input, mut output) = channel();
    let workers = programs.map(|program| {
        let (replies, next) = channel();
        let requests = std::mem::replace(&mut output, next);
        thread::spawn(move || Worker::new(program, requests, replies)?.serve())
    });
    for exponent in ["10", "100"] {
        input.send(exponent.parse()?)?;
    }
    drop(input);

    let results: Vec<String> = output.iter().map(|result| result.to_string()).collect();
    workers.into_iter().try_for_each(|worker| worker.join().expect("no worker panics"))?;
    println!("{}", results.join("\n"));
    assert_eq!(results, ["result 1024 is-odd", "result 1267650600228229401496703205376 is-odd"]);
    Ok(())
}
