//! What `lamnorm grade` says of a submission.

use crate::print::json::Object;
use crate::source::Diagnostic;

/// How grades are written.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum GradeFormat {
    /// Each score, and for each failure its place and its reason.
    #[default]
    Text,
    /// One object for each submission.
    Json,
    /// One row for each submission, and one column for each question.
    Csv,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Status {
    Ok,
    Wrong,
    /// A limit was met.
    Undecided,
}

/// How one question went.
#[derive(Clone, Debug)]
pub struct Mark {
    pub status: Status,
    /// The file and the line of the mistake, or else of the answer.
    pub place: Option<(String, usize)>,
    pub reason: Option<String>,
}

impl Mark {
    pub fn failed(status: Status, diagnostic: &Diagnostic) -> Self {
        let place = diagnostic.excerpts().first().map(|excerpt| (excerpt.file.clone(), excerpt.line));
        let help = diagnostic.help().map(|help| format!(" ({help})")).unwrap_or_default();
        Self { status, place, reason: Some(diagnostic.summary() + &help) }
    }
}

/// The marks of one submission.
pub struct Grade<'a> {
    pub file: &'a str,
    /// The names of the questions, and a mark for each.
    pub questions: &'a [&'a str],
    pub marks: Vec<Mark>,
}

impl GradeFormat {
    /// The line that comes before the first grade, if the format has one.
    pub(crate) fn header(self, questions: &[&str]) -> Option<String> {
        (self == Self::Csv).then(|| csv_row(["file", "passed", "total"].iter().chain(questions).copied()))
    }
}

impl Grade<'_> {
    pub fn passed(&self) -> usize {
        self.marks.iter().filter(|mark| mark.status == Status::Ok).count()
    }

    pub fn describe(&self, format: GradeFormat) -> String {
        match format {
            GradeFormat::Text => self.text(),
            GradeFormat::Json => self.json(),
            GradeFormat::Csv => {
                let passed = self.passed().to_string();
                let total = self.marks.len().to_string();
                csv_row(
                    [self.file, &passed, &total]
                        .into_iter()
                        .chain(self.marks.iter().map(|mark| mark.status.into())),
                )
            }
        }
    }

    fn text(&self) -> String {
        let mut lines = vec![format!("{}: {}/{}", self.file, self.passed(), self.marks.len())];
        let failure = |name: &str, mark: &Mark| {
            let place =
                mark.place.as_ref().map(|(file, line)| format!("{file}:{line}: ")).unwrap_or_default();
            Some(format!("  {name}: {place}{}", mark.reason.as_ref()?))
        };
        match &self.marks[..] {
            [first, rest @ ..]
                if !rest.is_empty()
                    && rest.iter().all(|mark| mark.reason == first.reason && mark.place == first.place) =>
            {
                lines.extend(failure("every question", first));
            }
            marks => {
                lines.extend(self.questions.iter().zip(marks).filter_map(|(name, mark)| failure(name, mark)))
            }
        }
        // A student chooses the file's name, and a line break or an escape in it could forge a line of the report.
        lines.iter().map(|line| line.replace(char::is_control, "\u{fffd}")).collect::<Vec<_>>().join("\n")
    }

    fn json(&self) -> String {
        let question = |(&name, mark): (&&str, &Mark)| {
            let object = Object::default().field("name", name).field("status", <&str>::from(mark.status));
            object
                .field("line", mark.place.as_ref().map(|&(_, line)| line))
                .field("reason", mark.reason.clone())
                .to_string()
        };
        let questions: Vec<String> = self.questions.iter().zip(&self.marks).map(question).collect();
        let object = Object::default()
            .field("file", self.file)
            .field("passed", self.passed())
            .field("total", self.marks.len());
        object.raw("questions", &format!("[{}]", questions.join(","))).to_string()
    }
}

fn csv_row<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    cells.map(csv_cell).collect::<Vec<_>>().join(",")
}

/// A spreadsheet takes a cell for a formula by its first character, unless an apostrophe comes before that. It may also
/// be set to split rows at semicolons, tabs or spaces, so any cell that is more than a plain word is quoted.
fn csv_cell(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || text.starts_with(char::is_control);
    let text = if is_formula { format!("'{text}") } else { text.to_owned() };
    let is_plain = text.chars().all(|next| next.is_alphanumeric() || "_-./".contains(next));
    if is_plain { text } else { format!("\"{}\"", text.replace('"', "\"\"")) }
}
