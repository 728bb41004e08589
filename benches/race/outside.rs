//! Other people's programs, against Tromp's `uni.c`. docs/performance.md says what the folder holds.

use std::path::Path;
use std::time::Duration;
use std::{env, fs};

use crate::measure::{Runner, heading, race};
use crate::{files_in, lamnorm};

const FOLDER_VARIABLE: &str = "LAMNORM_PROGRAMS";
const PATIENCE: Duration = Duration::from_secs(600);

pub fn race_programs() {
    let Some(folder) = env::var_os(FOLDER_VARIABLE) else {
        return println!("\nSet {FOLDER_VARIABLE} to race other people's programs.");
    };
    let folder = Path::new(&folder);
    let uni = folder.join("uni");
    heading(&["Program", "lamnorm", "`uni.c`"]);
    for (name, file) in files_in(folder) {
        let (our_options, uni_options): (&[_], &[_]) = match file.extension().and_then(|text| text.to_str()) {
            Some("blc") => (&["run", "--bits"], &["-b"]),
            Some("blc8") => (&["run"], &[] as &[&str]),
            _ => continue,
        };
        let more_options = fs::read_to_string(file.with_extension("options")).unwrap_or_default();
        let peer = uni.exists().then(|| {
            let options: Vec<_> = more_options.split_whitespace().chain([&name[..]]).collect();
            Runner::new(&uni).with_variable("BLCPATH", folder).with(uni_options).with(&options)
        });
        let input = Some(file.with_extension("in")).filter(|input| input.exists());
        let prepare = |runner: Runner| runner.reading(input.clone()).with_patience(PATIENCE);
        race(&name, &[lamnorm(our_options, &file).map(prepare), peer.map(prepare)]);
    }
}
