//! Joins the lines that prettyplease breaks and rustfmt would not: a call around one long argument,
//! and a receiver with one method.

const WIDTH: usize = 100;
const STEP: usize = 4;

pub(super) fn hug(printed: &str) -> String {
    let split = printed.lines().map(|line| Line {
        indent: line.len() - line.trim_start().len(),
        code: line.trim_start().to_owned(),
    });
    let mut lines: Vec<Line> = split.collect();
    let mut at = 0;
    while at < lines.len() {
        while join_generics(&mut lines, at)
            .or_else(|| join_method(&mut lines, at))
            .or_else(|| join_argument(&mut lines, at))
            .is_some()
        {}
        step_out(&mut lines, at);
        join_short_call(&mut lines, at);
        align_methods(&mut lines, at);
        at += 1;
    }
    lines
        .iter()
        .map(|line| format!("{}{}\n", " ".repeat(line.indent), line.code))
        .collect()
}

struct Line {
    indent: usize,
    code: String,
}

/// The line that closes the bracket with which the line after `at` ends, if that is one step
/// further in.
fn closing(lines: &[Line], at: usize) -> Option<usize> {
    let outer = &lines[at];
    let inner = lines.get(at + 1)?;
    let fits = outer.indent + outer.code.chars().count() + inner.code.chars().count() <= WIDTH;
    if !fits || inner.indent != outer.indent + STEP || !inner.code.ends_with(['(', '[', '{']) {
        return None;
    }
    let end = (at + 2..lines.len())
        .find(|&end| lines[end].indent <= inner.indent && !lines[end].code.is_empty())?;
    (lines[end].indent == inner.indent && lines[end].code.starts_with([')', ']', '}']))
        .then_some(end)
}

/// Appends the line after `at` to it, and moves the lines up to `end` one step out.
fn pull_up(lines: &mut Vec<Line>, at: usize, end: usize) {
    lines[at + 2..=end]
        .iter_mut()
        .for_each(|line| line.indent = line.indent.saturating_sub(STEP));
    let inner = lines.remove(at + 1);
    lines[at].code += &inner.code;
}

fn join_argument(lines: &mut Vec<Line>, at: usize) -> Option<()> {
    opens_call(&lines[at]).then_some(())?;
    let end = closing(lines, at)?;
    let closers = lines[end]
        .code
        .strip_suffix(',')
        .filter(|closers| closers.chars().all(|closer| ")]}".contains(closer)))?;
    let last = lines
        .get(end + 1)
        .filter(|last| last.indent == lines[at].indent && last.code.starts_with(')'))?;
    lines[end].code = format!("{closers}{}", last.code);
    lines.remove(end + 1);
    pull_up(lines, at, end);
    Some(())
}

/// After anything but a name the bracket opens a tuple, which needs its comma.
fn opens_call(line: &Line) -> bool {
    line.code.strip_suffix('(').is_some_and(|callee| {
        callee.ends_with(|last: char| last.is_alphanumeric() || "_>".contains(last))
    })
}

fn join_short_call(lines: &mut Vec<Line>, at: usize) -> Option<()> {
    let [call, argument, last, ..] = &lines[at..] else {
        return None;
    };
    let joined = format!(
        "{}{}{}",
        call.code,
        argument.code.strip_suffix(',')?,
        last.code
    );
    let is_whole = opens_call(call) && last.indent == call.indent && last.code.starts_with(')');
    (is_whole && call.indent + joined.chars().count() <= WIDTH).then(|| {
        lines[at].code = joined;
        lines.drain(at + 1..at + 3);
    })
}

/// What is in brackets stands one step in, also where a method follows them.
fn step_out(lines: &mut [Line], at: usize) {
    let indent = lines[at].indent;
    let opens = lines[at].code.ends_with(['(', '[', '{']);
    if opens
        && lines
            .get(at + 1)
            .is_some_and(|next| next.indent == indent + 2 * STEP)
        && let Some(end) = (at + 1..lines.len())
            .find(|&end| lines[end].indent <= indent + STEP && !lines[end].code.is_empty())
        && lines[end].indent == indent + STEP
        && lines[end].code.starts_with([')', ']', '}'])
    {
        lines[at + 1..=end]
            .iter_mut()
            .for_each(|line| line.indent = line.indent.saturating_sub(STEP));
    }
}

/// The methods after a closing bracket stand under it.
fn align_methods(lines: &mut [Line], at: usize) {
    let indent = lines[at].indent;
    let is_closer = matches!(lines[at].code.as_str(), ")" | "]" | "}" | "})" | "))");
    if is_closer
        && lines
            .get(at + 1)
            .is_some_and(|next| next.indent == indent + STEP && next.code.starts_with('.'))
    {
        lines[at + 1..]
            .iter_mut()
            .take_while(|line| line.indent > indent)
            .for_each(|line| line.indent -= STEP);
    }
}

fn join_method(lines: &mut Vec<Line>, at: usize) -> Option<()> {
    let is_receiver = !lines[at].code.starts_with(['.', '/', ')', '}', ']'])
        && lines.get(at + 1)?.code.starts_with('.');
    let end = closing(lines, at).filter(|_| is_receiver)?;
    let is_last = lines[end]
        .code
        .chars()
        .all(|closer| ")]}?;,".contains(closer))
        && lines.get(end + 1)?.indent <= lines[at].indent;
    is_last.then(|| pull_up(lines, at, end))
}

fn join_generics(lines: &mut Vec<Line>, at: usize) -> Option<()> {
    lines[at].code.ends_with("::<").then_some(())?;
    let end = (at + 1..lines.len()).find(|&end| lines[end].indent != lines[at].indent + STEP)?;
    let arguments: Vec<&str> = lines[at + 1..end]
        .iter()
        .map(|line| line.code.as_str())
        .collect();
    let joined = format!(
        "{}{}{}",
        lines[at].code,
        arguments.join(" ").strip_suffix(',')?,
        lines[end].code
    );
    (lines[end].code.starts_with('>') && lines[at].indent + joined.chars().count() <= WIDTH).then(
        || {
            lines[at].code = joined;
            lines.drain(at + 1..=end);
        },
    )
}

#[cfg(test)]
mod tests {
    use super::hug;

    #[test]
    fn one_method_with_one_argument_opens_on_one_line() {
        let printed = "tokens\n    .push(\n        Some(Token {\n            kind,\n        }),\n    );\nnext();\n";
        assert_eq!(
            hug(printed),
            "tokens.push(Some(Token {\n    kind,\n}));\nnext();\n"
        );
        assert_eq!(hug("Err(\n    why(),\n)\n"), "Err(why())\n");
        assert_eq!(
            hug("query!(\n    A,\n    b,\n)\n    .all();\n"),
            "query!(\n    A,\n    b,\n)\n.all();\n"
        );
        assert_eq!(
            hug("f(\n        a,\n        b,\n    )\n    .show(),\n"),
            "f(\n    a,\n    b,\n)\n.show(),\n"
        );
        assert_eq!(
            hug("Map::<\n    String,\n    i64,\n>::new()\n"),
            "Map::<String, i64>::new()\n"
        );
    }

    #[test]
    fn chains_tuples_and_several_arguments_stay() {
        for printed in [
            "all\n    .map(|x| {\n        x\n    })\n    .count();\n",
            "let one = (\n    Token {\n        kind,\n    },\n);\n",
            "pair(\n    Token {\n        kind,\n    },\n    2,\n);\n",
        ] {
            assert_eq!(hug(printed), printed);
        }
    }
}
