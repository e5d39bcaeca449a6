//! Keeps a script's comments from meaning anything to rustdoc, which runs fenced and indented text
//! as tests.

use syn::visit_mut::VisitMut;
use syn::{AttrStyle, Attribute, Expr, ExprLit, Lit, parse_quote};

use super::layout::comment_text;

pub(super) fn make_inert(file: &mut syn::File) {
    InertDocs.visit_file_mut(file);
}

struct InertDocs;

impl VisitMut for InertDocs {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        for inner in [true, false] {
            let mut lines = Vec::new();
            attributes.retain(|attribute| {
                let text = doc_text(attribute)
                    .filter(|_| matches!(attribute.style, AttrStyle::Inner(_)) == inner);
                lines.extend(
                    text.iter()
                        .flat_map(|text| text.split('\n'))
                        .map(comment_text),
                );
                text.is_none()
            });
            let docs = inert(lines).into_iter().map(|line| {
                let mut attribute: Attribute = parse_quote!(#[doc = #line]);
                if inner {
                    attribute.style = AttrStyle::Inner(Default::default());
                }
                attribute
            });
            attributes.splice(..0, docs);
        }
    }
}

fn doc_text(attribute: &Attribute) -> Option<String> {
    match &attribute
        .meta
        .require_name_value()
        .ok()
        .filter(|meta| meta.path.is_ident("doc"))?
        .value
    {
        Expr::Lit(ExprLit {
            lit: Lit::Str(text),
            ..
        }) => Some(text.value()),
        _ => None,
    }
}

/// Prose stays as it is. From the first line that Markdown would read as more, the rest is fenced
/// as text.
fn inert(mut lines: Vec<String>) -> Vec<String> {
    while lines.last().is_some_and(String::is_empty) {
        lines.pop();
    }
    lines.drain(..lines.iter().take_while(|line| line.is_empty()).count());
    let Some(mut first) = (0..lines.len()).find(|&row| is_markup(&lines[row], lines.get(row + 1)))
    else {
        return lines;
    };
    first -= lines[..first]
        .iter()
        .rev()
        .take_while(|line| is_list_item(line))
        .count();
    let backticks = lines
        .iter()
        .flat_map(|line| line.split(|character| character != '`'))
        .map(str::len)
        .max();
    let fence = "`".repeat((backticks.unwrap_or(0) + 1).max(3));
    lines.insert(first, format!(" {fence}text"));
    lines.push(format!(" {fence}"));
    lines
}

fn is_markup(line: &str, next: Option<&String>) -> bool {
    let text = line.strip_prefix(' ').unwrap_or(line);
    let runs_on = next.is_some_and(|next| !next.is_empty() && !is_list_item(next));
    text.starts_with([' ', '>'])
        || text.contains("```")
        || text.contains("~~~")
        || (text.contains("    ") && !text.starts_with(char::is_alphabetic))
        || (is_list_item(line) && runs_on)
}

fn is_list_item(line: &str) -> bool {
    let marker = line.split_whitespace().next().unwrap_or_default();
    let number = marker.strip_suffix(['.', ')']).unwrap_or_default();
    matches!(marker, "-" | "*" | "+")
        || (!number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()))
}
