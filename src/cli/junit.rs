//! The results of `ted test` as JUnit XML, which continuous-integration services read.

use crate::markup::escape;
use std::collections::BTreeMap;
use std::time::Duration;

/// What is not a pass holds the text to show.
pub enum Verdict {
    Passed,
    Failure(String),
    /// The tests could not be run.
    Error(String),
}

struct Case {
    name: String,
    time: Duration,
    verdict: Verdict,
}

/// A suite for each file.
#[derive(Default)]
pub struct Report(BTreeMap<String, Vec<Case>>);

impl Report {
    pub fn add(&mut self, file: &str, name: &str, time: Duration, verdict: Verdict) {
        self.0.entry(file.into()).or_default().push(Case { name: name.into(), time, verdict });
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn to_xml(&self) -> String {
        let totals = counts(self.0.values().flatten());
        let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n");
        for (file, cases) in &self.0 {
            let file = escape(file);
            xml += &format!("  <testsuite name=\"{file}\" {}>\n", counts(cases.iter()));
            xml.extend(cases.iter().map(|case| case.to_xml(&file)));
            xml += "  </testsuite>\n";
        }
        xml + "</testsuites>\n"
    }
}

fn counts<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> String {
    let failures = cases.clone().filter(|case| matches!(case.verdict, Verdict::Failure(_))).count();
    let errors = cases.clone().filter(|case| matches!(case.verdict, Verdict::Error(_))).count();
    let time = cases.clone().map(|case| case.time).sum::<Duration>().as_secs_f64();
    format!(r#"tests="{}" failures="{failures}" errors="{errors}" time="{time:.3}""#, cases.count())
}

impl Case {
    fn to_xml(&self, file: &str) -> String {
        let (name, time) = (escape(&self.name), self.time.as_secs_f64());
        let start = format!(r#"    <testcase name="{name}" classname="{file}" file="{file}" time="{time:.3}""#);
        let (element, text) = match &self.verdict {
            Verdict::Passed => return start + "/>\n",
            Verdict::Failure(text) => ("failure", text),
            Verdict::Error(text) => ("error", text),
        };
        let message = text.lines().find_map(|line| line.strip_prefix("error: ")).or(text.lines().last());
        let (message, text) = (escape(message.unwrap_or_default()), escape(text));
        format!("{start}>\n      <{element} message=\"{message}\">{text}</{element}>\n    </testcase>\n")
    }
}
