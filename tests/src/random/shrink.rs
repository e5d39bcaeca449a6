//! Makes a failing program smaller while it keeps failing. Candidates are tried many at a time, to
//! share a build.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::tree::{Declaration, Form, Node, Program, Variable};
use super::trial::Subject;
use super::types::Type;

const AT_A_TIME: usize = 32;
/// Fewer candidates are tried at a time if they have more lines than this in all.
const LINES_AT_A_TIME: usize = 8_000;

/// `still_fails` says which of some scripts fail in the way that `program` does.
pub fn shrink(
    mut program: Program,
    mut still_fails: impl FnMut(&[Subject]) -> Vec<bool>,
) -> Program {
    let mut tried = HashSet::new();
    let mut useless = HashSet::new();
    loop {
        let mut all = removals_of_runs(&program.body);
        collect_edits(&program.body, &mut Vec::new(), &mut all);
        all.retain(|edit| !useless.contains(&edit.label));
        all.sort_by_key(|edit| Reverse(edit.gain));
        let valid = all
            .iter()
            .filter_map(|edit| Some((edit, edited(&program, &[edit]).subject()?)));
        let fresh = valid.filter(|(_, subject)| tried.insert(subject.script.clone()));
        let lines = program
            .subject()
            .map_or(0, |subject| subject.script.lines());
        let count = (LINES_AT_A_TIME / lines.max(1)).clamp(2, AT_A_TIME);
        let (edits, subjects): (Vec<_>, Vec<_>) = fresh.take(count).unzip();
        if edits.is_empty() {
            return program;
        }
        let mut good = Vec::new();
        for (edit, fails) in edits.into_iter().zip(still_fails(&subjects)) {
            if fails {
                good.push(edit);
            } else {
                useless.insert(edit.label);
            }
        }
        if !good.is_empty() {
            program = combined(&program, &good, &mut still_fails);
        }
    }
}

/// The program with as many of these edits as keep it failing. Each of them does so alone.
fn combined(
    program: &Program,
    edits: &[&Edit],
    still_fails: &mut impl FnMut(&[Subject]) -> Vec<bool>,
) -> Program {
    let mut chosen = vec![edits[0]];
    let mut candidates = Vec::new();
    let mut subjects = Vec::new();
    for &edit in &edits[1..] {
        if chosen
            .iter()
            .all(|other| !other.covers(edit) && !edit.covers(other))
        {
            let candidate = edited(program, &[&chosen[..], &[edit]].concat());
            if let Some(subject) = candidate.subject() {
                chosen.push(edit);
                candidates.push(candidate);
                subjects.push(subject);
            }
        }
    }
    let verdicts = if subjects.is_empty() {
        Vec::new()
    } else {
        still_fails(&subjects)
    };
    let smallest = candidates
        .into_iter()
        .zip(verdicts)
        .rfind(|(_, fails)| *fails);
    smallest.map_or_else(|| edited(program, &edits[..1]), |(candidate, _)| candidate)
}

/// Puts some nodes in the place of one, or of several in a row.
struct Edit {
    path: Vec<usize>,
    removed: usize,
    replacement: Vec<Node>,
    /// Tells the same edit in a later round, when its path has changed.
    label: u64,
    /// How many nodes it saves.
    gain: usize,
}

impl Edit {
    fn new(path: &[usize], parent: &Node, removed: &[Node], replacement: Vec<Node>) -> Self {
        let size = |nodes: &[Node]| nodes.iter().map(Node::size).sum::<usize>();
        let mut label = DefaultHasher::new();
        format!(
            "{} {:?} {removed:?} {replacement:?}",
            path.len(),
            parent.form
        )
        .hash(&mut label);
        let gain = size(removed).saturating_sub(size(&replacement));
        Self {
            path: path.to_vec(),
            removed: removed.len(),
            replacement,
            label: label.finish(),
            gain,
        }
    }

    /// Whether `other` starts inside what this one removes.
    fn covers(&self, other: &Self) -> bool {
        let (&first, outer) = self
            .path
            .split_last()
            .expect("the program itself is never replaced");
        let position = other.path.strip_prefix(outer).and_then(|rest| rest.first());
        position.is_some_and(|position| (first..first + self.removed).contains(position))
    }
}

/// Removes many top-level statements at once, without which a large program would take hours.
fn removals_of_runs(body: &Node) -> Vec<Edit> {
    let lengths = std::iter::successors(Some(body.parts.len() / 2), |length| Some(length / 2));
    let runs = lengths
        .take_while(|length| *length >= 4)
        .flat_map(|length| (0..).step_by(length).zip(body.parts.chunks(length)));
    runs.map(|(start, run)| Edit::new(&[start], body, run, Vec::new()))
        .collect()
}

fn collect_edits(node: &Node, path: &mut Vec<usize>, edits: &mut Vec<Edit>) {
    for (index, part) in node.parts.iter().enumerate() {
        path.push(index);
        let is_statement =
            node.form == Form::Block && (node.ty == Type::Null || index + 1 < node.parts.len());
        let replacements = match node.form {
            _ if is_statement => simpler_statements(part),
            Form::Global("println") if node.parts.len() > 1 => {
                [vec![Vec::new()], simpler_values(part)].concat()
            }
            Form::Array if node.parts.len() > 1 => {
                [vec![Vec::new()], simpler_values(part)].concat()
            }
            Form::Route(_) | Form::Middleware => Vec::new(),
            Form::Assign(_) if index == 0 => Vec::new(),
            Form::Declare(_, Declaration::Constant)
                if matches!(part.form, Form::Function { .. }) =>
            {
                Vec::new()
            }
            _ => simpler_values(part),
        };
        for replacement in replacements {
            edits.push(Edit::new(
                path,
                node,
                std::slice::from_ref(part),
                replacement,
            ));
        }
        collect_edits(part, path, edits);
        path.pop();
    }
}

/// Nothing, the statements of one of its blocks, or printing one of its values.
fn simpler_statements(statement: &Node) -> Vec<Vec<Node>> {
    let mut simpler = vec![Vec::new()];
    for part in &statement.parts {
        match (&part.form, &part.ty) {
            (Form::Block, _) => simpler.push(part.parts.clone()),
            (Form::Function { .. }, _) => simpler.push(part.parts[0].parts.clone()),
            (Form::Fitted | Form::Range, _) | (_, Type::Null) => {}
            (_, ty) if !ty.is_data() => {}
            _ => {
                let printed = part.clone().printed();
                simpler.extend((printed.size() < statement.size()).then(|| vec![printed]));
            }
        }
    }
    simpler.retain(|statements| !statements.iter().any(leaves_function));
    simpler
}

fn leaves_function(node: &Node) -> bool {
    matches!(node.form, Form::Return | Form::Try)
        || (!matches!(node.form, Form::Function { .. }) && node.parts.iter().any(leaves_function))
}

/// A literal, or a part that has the same type.
fn simpler_values(value: &Node) -> Vec<Vec<Node>> {
    if matches!(value.form, Form::Block | Form::Range) || value.ty == Type::Null {
        return Vec::new();
    }
    let mut simpler =
        Vec::from_iter(literal(&value.ty).filter(|literal| literal.size() < value.size()));
    if !value.parts.is_empty() && value.form != Form::Fitted && !matches!(value.ty, Type::Union(_))
    {
        alike_parts(value, &value.ty, &mut simpler);
    }
    if matches!((&value.form, &value.ty), (Form::Map, Type::Map(_))) && value.parts.len() > 2 {
        simpler.extend(
            value
                .parts
                .chunks(2)
                .map(|pair| Node::new(Form::Map, value.ty.clone(), pair)),
        );
    }
    if value.form == Form::Fitted && value.size() > 2 && value.ty.members().contains(&Type::Null) {
        simpler.push(Node::statement(Form::Null, []).fitted(&value.ty));
    }
    simpler.into_iter().map(|node| vec![node]).collect()
}

fn alike_parts(value: &Node, ty: &Type, alike: &mut Vec<Node>) {
    for part in value.parts.iter().filter(|part| part.form != Form::Fitted) {
        if part.ty == *ty
            && !matches!(part.form, Form::Block | Form::Range)
            && !leaves_function(part)
        {
            alike.push(part.clone());
        } else {
            alike_parts(part, ty, alike);
        }
    }
}

fn literal(ty: &Type) -> Option<Node> {
    Some(match ty {
        Type::Integer => Node::integer(1),
        Type::String => Node::string("a"),
        Type::Float => Node::new(Form::Float(0.5), Type::Float, []),
        Type::Boolean => Node::new(Form::Boolean(true), Type::Boolean, []),
        Type::Json(shape) => Node::new(Form::Parsed, ty.clone(), [literal(shape)?]),
        Type::Array(element) => Node::new(Form::Array, ty.clone(), [literal(element)?]),
        Type::Map(value) => Node::new(Form::Map, ty.clone(), [Node::string("a"), literal(value)?]),
        _ => return None,
    })
}

fn edited(program: &Program, edits: &[&Edit]) -> Program {
    let mut program = program.clone();
    let mut edits = edits.to_vec();
    // From the last to the first, so that no edit moves the place of another.
    edits.sort_by(|one, other| other.path.cmp(&one.path));
    for edit in edits {
        let (&last, outer) = edit
            .path
            .split_last()
            .expect("the program itself is never replaced");
        let parent = outer
            .iter()
            .fold(&mut program.body, |node, &index| &mut node.parts[index]);
        parent
            .parts
            .splice(last..last + edit.removed, edit.replacement.clone());
    }
    remove_orphans(&mut program.body, &mut Vec::new());
    program
}

/// Removes the statements that use a variable whose declaration has gone. Says whether `node` still
/// does.
fn remove_orphans(node: &mut Node, declared: &mut Vec<Variable>) -> bool {
    let outer = declared.len();
    match &node.form {
        Form::Variable(variable) => return !declared.contains(variable),
        Form::Declare(variable, _) | Form::Count(variable) => declared.push(*variable),
        Form::DeclareMethod { this, .. } => declared.push(*this),
        Form::ForIn(key, value) => declared.extend(key.iter().chain([value])),
        Form::Function { parameters, .. } => declared.extend(parameters),
        _ => {}
    }
    let value = if node.form == Form::Block && node.ty != Type::Null {
        node.parts.pop()
    } else {
        None
    };
    let is_orphan = if node.form == Form::Block {
        node.parts
            .retain_mut(|part| !remove_orphans(part, declared));
        value.is_some_and(|value| remove_orphans(node.parts.push_mut(value), declared))
    } else {
        node.parts
            .iter_mut()
            .any(|part| remove_orphans(part, declared))
    };
    declared.truncate(outer + usize::from(!is_orphan && matches!(node.form, Form::Declare(..))));
    is_orphan
}
