//! Compiles the grammars in `grammar/` to parsers, and tells the machine whether the build is optimized.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=grammar");
    println!("cargo::rustc-check-cfg=cfg(unoptimized)");
    if std::env::var("OPT_LEVEL")? == "0" {
        println!("cargo::rustc-cfg=unoptimized");
    }
    lalrpop::Configuration::new().set_out_dir(std::env::var("OUT_DIR")?).process_dir("grammar")
}
