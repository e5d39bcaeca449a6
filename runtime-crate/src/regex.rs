//! Regular expressions, in the syntax of the `regex` crate.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::OnceLock;

use regex::Regex;

use crate::Map;
use crate::fault::fault;

/// How many computed patterns a thread keeps compiled.
const CACHE_SIZE: usize = 64;

thread_local! {
    static CACHE: RefCell<Map<String, Rc<Pattern>>> = const { RefCell::new(Map::new()) };
}

/// A regular expression that is compiled once.
#[derive(Debug)]
pub struct Pattern {
    literal: &'static str,
    compiled: OnceLock<Regex>,
}

impl Pattern {
    /// For a `static`. It is compiled when it is first used.
    pub const fn literal(source: &'static str) -> Self {
        Self { literal: source, compiled: OnceLock::new() }
    }

    /// For a pattern that is computed. Recent ones are not compiled again, and a bad one is a fault.
    #[track_caller]
    pub fn new(source: &str) -> Rc<Self> {
        if let Some(known) = CACHE.with_borrow(|cache| cache.get(source).cloned()) {
            return known;
        }
        let pattern = Rc::new(Self { literal: "", compiled: compile(source).into() });
        CACHE.with_borrow_mut(|cache| {
            let oldest = cache.keys().next().filter(|_| cache.len() >= CACHE_SIZE).cloned();
            if let Some(oldest) = oldest {
                cache.delete(&oldest);
            }
            cache.set(source, Rc::clone(&pattern));
        });
        pattern
    }

    /// Whether it matches anywhere in the text.
    #[track_caller]
    pub fn matches(&self, text: &str) -> bool {
        self.regex().is_match(text)
    }

    #[track_caller]
    pub fn find(&self, text: &str) -> Option<String> {
        self.regex().find(text).map(|found| found.as_str().to_owned())
    }

    #[track_caller]
    pub fn find_all(&self, text: &str) -> Vec<String> {
        self.regex().find_iter(text).map(|found| found.as_str().to_owned()).collect()
    }

    /// The whole of the first match, then each group; one that took no part is empty.
    #[track_caller]
    pub fn captures(&self, text: &str) -> Option<Vec<String>> {
        let groups = self.regex().captures(text)?;
        Some(groups.iter().map(|group| group.map_or("", |group| group.as_str()).to_owned()).collect())
    }

    /// Replaces every match. In `with`, `$1` and `${name}` stand for groups, and `$$` for a dollar sign.
    #[track_caller]
    pub fn replace(&self, text: &str, with: &str) -> String {
        self.regex().replace_all(text, with).into_owned()
    }

    #[track_caller]
    fn regex(&self) -> &Regex {
        if let Some(regex) = self.compiled.get() {
            return regex;
        }
        let regex = compile(self.literal);
        self.compiled.get_or_init(|| regex)
    }
}

#[track_caller]
fn compile(source: &str) -> Regex {
    match Regex::new(source) {
        Ok(regex) => regex,
        Err(error) => {
            // The crate draws the pattern over several lines, and gives the cause on the last.
            let report = error.to_string();
            let cause = report.rsplit("error: ").next().unwrap_or(&report);
            fault(format_args!("'{source}' is not a regular expression: {cause}"))
        }
    }
}
