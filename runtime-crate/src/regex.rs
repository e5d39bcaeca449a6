//! Regular expressions, in the syntax of the `regex` crate.

use std::borrow::Cow;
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
        Self {
            literal: source,
            compiled: OnceLock::new(),
        }
    }

    /// For a pattern that is computed. Recent ones are not compiled again, and a bad one is a
    /// fault.
    #[track_caller]
    pub fn new(source: &str) -> Rc<Self> {
        if let Some(known) = CACHE.with_borrow(|cache| cache.get(source).cloned()) {
            return known;
        }
        let pattern = Rc::new(Self {
            literal: "",
            compiled: compile(source).into(),
        });
        CACHE.with_borrow_mut(|cache| {
            let oldest = cache
                .keys()
                .next()
                .filter(|_| cache.len() >= CACHE_SIZE)
                .cloned();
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
        self.regex()
            .find(text)
            .map(|found| found.as_str().to_owned())
    }

    #[track_caller]
    pub fn find_all(&self, text: &str) -> Vec<String> {
        self.regex()
            .find_iter(text)
            .map(|found| found.as_str().to_owned())
            .collect()
    }

    /// The whole of the first match, then each group; one that took no part is empty.
    #[track_caller]
    pub fn captures(&self, text: &str) -> Option<Vec<String>> {
        let groups = self.regex().captures(text)?;
        Some(
            groups
                .iter()
                .map(|group| group.map_or("", |group| group.as_str()).to_owned())
                .collect(),
        )
    }

    /// Replaces every match. In `with`, `$1`, `$name` and `${name}` stand for groups, and `$$` for
    /// a dollar sign. Without braces the longest number or name that the pattern has is meant, so
    /// `$1px` is group 1 and then `px`.
    #[track_caller]
    pub fn replace(&self, text: &str, with: &str) -> String {
        let regex = self.regex();
        regex
            .replace_all(text, with_braces(regex, with))
            .into_owned()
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

/// Ends each group's name with a brace, as the crate would take all letters and digits for the
/// name. A `$` that names no group stays as text, where the crate would drop it with the word after
/// it.
fn with_braces<'a>(regex: &Regex, with: &'a str) -> Cow<'a, str> {
    if !with.contains('$') {
        return Cow::Borrowed(with);
    }
    let mut braced = String::with_capacity(with.len() + 8);
    let mut rest = with;
    while let Some((before, after)) = rest.split_once('$') {
        braced.push_str(before);
        rest = match leading_group(regex, after) {
            Some((group, later)) => {
                braced.extend(["${", group, "}"]);
                later
            }
            None => {
                braced.push_str("$$");
                after.strip_prefix('$').unwrap_or(after)
            }
        };
    }
    Cow::Owned(braced + rest)
}

/// The number or name of a group that the text starts with, and the text after it.
fn leading_group<'a>(regex: &Regex, text: &'a str) -> Option<(&'a str, &'a str)> {
    let names = || regex.capture_names().flatten();
    let is_number = |digits: &str| {
        digits
            .parse()
            .is_ok_and(|number: usize| number < regex.captures_len())
    };
    if let Some(inside) = text.strip_prefix('{') {
        return inside
            .split_once('}')
            .filter(|(group, _)| is_number(group) || names().any(|name| name == *group));
    }
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let number = (1..=digits)
        .take_while(|length| is_number(&text[..*length]))
        .last();
    let length = number.or_else(|| {
        names()
            .filter(|name| text.starts_with(name))
            .map(str::len)
            .max()
    })?;
    Some(text.split_at(length))
}

#[track_caller]
fn compile(source: &str) -> Regex {
    match Regex::new(source) {
        Ok(regex) => regex,
        Err(error) => {
            // The crate draws the pattern over several lines, and gives the cause on the last.
            let report = error.to_string();
            let cause = report.rsplit("error: ").next().unwrap_or(&report);
            fault(format_args!(
                "'{source}' is not a regular expression: {cause}"
            ))
        }
    }
}
