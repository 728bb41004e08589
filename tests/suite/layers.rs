//! Imports run one way through the layers in docs/design.md.

use std::path::Path;

const LAYERS: &[&[&str]] = &[
    &["system"],
    &["budget", "invariant"],
    &["memo", "source"],
    &["term"],
    &["reduce", "bdd"],
    &["counted"],
    &["machine", "diverge"],
    &["rewrite", "normalize"],
    &["step"],
    &["syntax", "print"],
    &["options", "owned"],
    &["scope"],
    &["lint", "answer"],
    &["report"],
    &["driver"],
    &["repl", "lsp"],
    &["session"],
];

/// The code of a module, without its comments.
fn code(path: &Path) -> String {
    let Ok(entries) = path.read_dir() else {
        let text = std::fs::read_to_string(path.with_extension("rs")).unwrap();
        return text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    };
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_none_or(|extension| extension == "rs"))
        .map(|path| code(&path))
        .collect()
}

#[test]
fn each_module_imports_only_from_below() {
    for (height, layer) in LAYERS.iter().enumerate() {
        for module in *layer {
            let code = code(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module));
            for used in code
                .split("crate::")
                .skip(1)
                .filter_map(|path| path.split(|next: char| !next.is_alphanumeric()).next())
            {
                let is_allowed = used == *module || LAYERS[..height].concat().contains(&used);
                assert!(is_allowed && (*module, used) != ("bdd", "term"), "{module} imports {used}");
            }
        }
    }
}

#[test]
fn every_module_has_the_layer_that_the_design_gives_it() {
    let table = include_str!("../../docs/design.md")
        .split("## Layers")
        .nth(1)
        .unwrap()
        .split("\n## ")
        .next()
        .unwrap();
    let rows = table.lines().filter_map(|row| row.strip_prefix("| `")?.split(" |").next());
    let documented: Vec<String> = rows.skip(1).map(|row| row.replace('`', "")).collect();
    assert!(
        documented.iter().rev().cloned().eq(LAYERS.iter().map(|layer| layer.join(", "))),
        "{documented:?}"
    );

    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("src").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        assert!(
            ["lib", "bin"].contains(&module) || LAYERS.concat().contains(&module),
            "{module} has no layer"
        );
    }
}

#[test]
fn only_one_module_reaches_the_clock_threads_and_files() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let ways = [
        "time::Instant",
        "thread::",
        "fs::",
        "env::",
        "canonicalize(",
        "try_exists(",
        ".exists()",
        ".metadata(",
    ];
    for way in ways {
        assert!(code(&source.join("system")).contains(way), "nothing has `{way}`");
        for module in LAYERS[1..].concat() {
            assert!(!code(&source.join(module)).contains(way), "{module} has `{way}`");
        }
    }
}
