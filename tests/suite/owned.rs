//! Owned terms: equality, and the round trips through text, a pool and `serde`.

use std::collections::HashSet;

use crate::common::reaching;
use lamnorm::rewrite::{PatternError, Rule, Rules};
use lamnorm::{BrokenInvariant, Diagnostic, Index, OwnedTerm, Pool, PrintError, Stop, StreamError, Term};
use num_bigint::BigUint;
use proptest::prelude::*;

fn owned(text: &str) -> OwnedTerm {
    text.parse().unwrap()
}

#[derive(Clone, Debug)]
enum Part {
    Name(String),
    Numeral(u32),
    Integer(i64),
    Var(u32),
    /// These refer to earlier parts, counting back from the last.
    Abs(usize),
    App(usize, usize),
}

/// Graphs whose nodes are mostly made of the few before them, so that their trees are huge.
fn graphs() -> impl Strategy<Value = Vec<Part>> {
    let awkward = [
        "3", "007", "+3", "-1", "let", "in", "import", "assert", "a", "T1", "?x/0", "…", "\"", "\\", "x--y",
        "",
    ];
    let characters = prop::sample::select(
        "aλ0 \"\\\n\r\0\u{1a}\u{85}\u{feff}\u{2028}e\u{301}-?{}#".chars().collect::<Vec<_>>(),
    );
    let name = prop_oneof![
        prop::sample::select(awkward.to_vec()).prop_map(str::to_owned),
        prop::collection::vec(prop_oneof![3 => characters, 1 => any::<char>()], 0..5)
            .prop_map(String::from_iter),
    ];
    let part = prop_oneof![
        3 => name.prop_map(Part::Name),
        1 => prop::sample::select(vec![0, 2, 255, 256, 257, 5000]).prop_map(Part::Numeral),
        1 => any::<i64>().prop_map(Part::Integer),
        2 => (0..3_u32).prop_map(Part::Var),
        2 => (0..3_usize).prop_map(Part::Abs),
        20 => (0..3_usize, 0..3_usize).prop_map(|(function, argument)| Part::App(function, argument)),
    ];
    prop::collection::vec(part, 1..160)
}

fn build<'p>(pool: Pool<'p>, parts: &[Part]) -> Term<'p> {
    let mut terms = vec![pool.free("f"); 3];
    for part in parts {
        let earlier = |back: &usize| terms[terms.len() - 1 - back];
        terms.push(match part {
            Part::Name(name) => pool.app(earlier(&0), pool.free(name)),
            Part::Numeral(value) => pool.numeral(*value),
            Part::Integer(value) => pool.integer(*value),
            Part::Var(index) => pool.var(Index::new(*index).unwrap()),
            Part::Abs(body) => pool.abs(earlier(body)),
            Part::App(function, argument) => pool.app(earlier(function), earlier(argument)),
        });
    }
    let last = terms[terms.len() - 1];
    (0..last.loose_bound()).fold(last, |body, _| pool.abs(body))
}

/// Checks each way out of an owned term and back. These compare with `assert!`, since `assert_eq!` could print a tree.
fn check_round_trips(term: &OwnedTerm) {
    assert!(term.to_string().parse().as_ref() == Ok(term));
    assert!(Pool::scope(|pool| pool.import(term).to_owned_term()) == *term);
    #[cfg(feature = "serde")]
    assert!(serde_json::from_str::<OwnedTerm>(&serde_json::to_string(term).unwrap()).unwrap() == *term);
}

#[test]
fn round_trips_keep_any_names_and_any_sharing() {
    reaching(400, 0.15, graphs(), |parts| {
        Pool::scope(|pool| {
            let term = build(pool, &parts);
            let owned = term.to_owned_term();
            assert!(pool.import(&owned) == term);
            check_round_trips(&owned);
            let text = owned.to_string();
            text.contains('"') && term.size() > (100 * text.len()).into()
        })
    });
}

#[test]
fn round_trips_take_any_depth() {
    let term = Pool::scope(|pool| {
        let f = pool.free("a b");
        let x = pool.var(Index::new(0).unwrap());
        let level =
            |inner, level: usize| [pool.app(f, inner), pool.app(inner, x), pool.abs(inner)][level % 3];
        pool.abs((0..1_000_000).fold(x, level)).to_owned_term()
    });
    check_round_trips(&term);
    assert_eq!(HashSet::from([term.clone(), term]).len(), 1);
}

#[test]
fn equality_is_up_to_renaming_and_to_how_a_numeral_is_made() {
    assert_eq!(owned(r"\x. f x"), owned(r"\y. f y"));
    assert_eq!(HashSet::from(["3", "03", r"\f x. f (f (f x))", "\"3\"", "+3", "\"+3\""].map(owned)).len(), 4);
    Pool::scope(|pool| {
        assert_eq!(
            pool.parse_as_written(r"p (\x. x) (\y. y)").unwrap().to_owned_term(),
            owned(r"p (\z. z) (\z. z)")
        );
        assert_eq!(pool.numeral(70_000).to_owned_term(), owned("70000"));
        assert_eq!(pool.import(&owned("70000")).as_numeral(), Some(70_000));
        // Each numeral is the tail of the next, and must not be counted from its end again.
        let numerals = (0..100_000).scan(pool.var(Index::new(0).unwrap()), |body, _| {
            *body = pool.app(pool.var(Index::new(1).unwrap()), *body);
            Some(pool.abs(pool.abs(*body)))
        });
        assert!(pool.apply(pool.free("p"), numerals).to_owned_term().to_string().ends_with(" 99999 100000"));
    });
    let huge = format!("1{}", "0".repeat(5000));
    let term = owned(&format!(r"\f. {huge} f"));
    check_round_trips(&term);
    assert_eq!((term.node_count(), term.as_numeral()), (4, None));
    assert_eq!(owned(&huge).as_numeral(), Some(BigUint::from(10_u8).pow(5000)));
    assert_eq!(
        [owned("0"), owned("255"), owned("\"256\"")].map(|term| term.as_numeral()),
        [Some(0_u8.into()), Some(255_u8.into()), None]
    );
    assert_eq!((owned("-7").as_integer(), owned("0").as_boolean()), (Some((-7).into()), Some(false)));
}

#[test]
fn terms_and_errors_can_cross_threads() {
    fn is_shareable<Value: Send + Sync + 'static>() {}
    fn is_error<Error: std::error::Error + Send + Sync + 'static>() {}
    is_shareable::<OwnedTerm>();
    let _ = [
        is_error::<Stop>,
        is_error::<Diagnostic>,
        is_error::<PatternError>,
        is_error::<PrintError>,
        is_error::<StreamError>,
        is_error::<BrokenInvariant>,
        is_error::<lamnorm::bdd::Error>,
    ];
    let term = owned("f 1000");
    assert_eq!(std::thread::spawn(move || term.to_string()).join().unwrap(), "f 1000");
}

#[test]
fn rules_are_listed_joined_and_printed() {
    Pool::scope(|pool| {
        let lines = [
            r#"rule "a b": "+" (λa. ?f[a]) ?_ | P ?y := ?f[+1], ?y != "3" => λa. ?f[?f[a]]"#,
            "rule 2: g (λa b. ?h[b, a]) => ?h[x, y] z",
        ];
        let mut rules = Rules::parse(pool, lines[0]).unwrap();
        rules.extend(Rules::parse(pool, lines[1]).unwrap());
        assert_eq!((rules.len(), rules.is_empty(), Rules::default().is_empty()), (2, false, true));
        assert!(rules.iter().map(Rule::to_string).eq(lines));
        let built = Rule::new(pool, "a b", pool.free("k"), pool.free("l")).unwrap().when(|_| true);
        assert_eq!(built.to_string(), r#"rule "a b": k | <condition> => l"#);

        let mut rewriter = lamnorm::rewrite::Rewriter::new(pool, rules);
        let [k, l] = ["k", "l"].map(|name| pool.free(name));
        assert_eq!(rewriter.equal(k, l), Ok(false));
        rewriter.push(built);
        assert_eq!((rewriter.equal(k, l), rewriter.nf(k)), (Ok(true), Ok(l)));
    });
}

/// Walking or rebuilding the whole body for each binder would make fifty million nodes, or visit as many.
#[test]
fn many_binders_take_linear_work() {
    const COUNT: usize = 10_000;
    Pool::scope(|pool| {
        let names: Vec<String> = (0..COUNT).map(|number| format!("x{number}")).collect();
        let body = pool.apply(pool.free("f"), names.iter().map(|name| pool.free(name)));
        let text = format!(r"\{}. f {}", names.join(" "), names.join(" "));
        assert!(Ok(pool.lambdas(&names, body)) == pool.parse(&text));
        assert_eq!(pool.lambdas(["x", "x"], pool.free("x")), pool.numeral(0));

        let level = |inner, number| {
            let name = format!("y{number}");
            pool.lambda(&name, pool.apply(pool.free("g"), [pool.free(&name), inner]))
        };
        let expected = format!("{}end", r"\y. g y ".repeat(COUNT));
        assert!(Ok((0..COUNT).fold(pool.free("end"), level)) == pool.parse(&expected));
        assert!(pool.node_count() < 20 * COUNT);
    });
}

#[cfg(feature = "serde")]
mod serialized {
    use super::*;

    const SAMPLE: &str = include_str!("../data/owned-term-1.json");

    #[test]
    fn a_stored_term_opens_and_is_written_alike() {
        let term = owned(r#"\x. "a b" x x 1000000000000 -7"#);
        assert_eq!(serde_json::from_str::<OwnedTerm>(SAMPLE).unwrap(), term);
        assert_eq!(serde_json::to_string(&term).unwrap(), SAMPLE.trim_end());
    }

    #[test]
    fn each_fault_is_an_error() {
        for (nodes, message) in [
            ("", "no nodes"),
            (r#"{"abs":0}"#, "node 0 refers to one that is not before it"),
            (r#"{"var":0},{"app":[0,4294967295]}"#, "node 1 refers"),
            (r#"{"var":4294967295}"#, "too great an index"),
            (r#"{"numeral":"1e9"}"#, "not a numeral"),
            (&format!(r#"{{"numeral":"{}"}}"#, "9".repeat(1_000_001)), "million digits"),
            (r#"{"integer":"7"}"#, "not a sign and digits"),
            (r#"{"let":0}"#, "unknown variant"),
        ] {
            let error = serde_json::from_str::<OwnedTerm>(&format!(r#"{{"version":1,"nodes":[{nodes}]}}"#))
                .unwrap_err();
            assert!(error.to_string().contains(message), "{error}");
        }
        assert!(
            serde_json::from_str::<OwnedTerm>(&SAMPLE.replace(":1,", ":2,"))
                .unwrap_err()
                .to_string()
                .contains("version 2")
        );
    }

    /// What still opens is no larger than its data, and can be printed and imported.
    #[test]
    fn damaged_data_gives_an_error_or_a_small_term() {
        let replacement =
            prop::sample::select(vec!["0", "1", "2", "7", "2147483647", "4294967296", "-", "\"", ""]);
        reaching(
            2000,
            0.05,
            prop::collection::vec((any::<prop::sample::Index>(), replacement), 1..3),
            |edits| {
                let mut text = SAMPLE.to_owned();
                for (place, replacement) in edits {
                    let digits: Vec<usize> =
                        text.match_indices(|next: char| !next.is_alphabetic()).map(|found| found.0).collect();
                    let place = *place.get(&digits);
                    text.replace_range(place..=place, replacement);
                }
                let Ok(term) = serde_json::from_str::<OwnedTerm>(&text) else { return false };
                assert!(term.node_count() < 300 && term.to_string().len() < 2000, "{text}");
                assert!(Pool::scope(|pool| pool.import(&term).to_owned_term()) == term, "{text}");
                true
            },
        );
    }
}
