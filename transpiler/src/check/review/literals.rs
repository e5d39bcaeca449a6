//! Finds the text that a script writes out for an argument of a built-in, also through constants
//! and parameters.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtins::Sense;
use crate::ir::{
    self, Arithmetic, Expr, ExprKind, Iterable, Literal, Piece, Program, Stmt, StmtKind,
    VariableId, Visit,
};
use crate::span::Span;

/// Stands in a [`Text`] for a part that is computed.
pub const COMPUTED: char = '\u{fffc}';

#[derive(Clone)]
pub struct Text {
    pub text: String,
    pub span: Span,
}

enum Origin {
    Text(Text),
    Variable(VariableId),
}

pub struct Literals<'p> {
    program: &'p Program,
    origins: FxHashMap<VariableId, Vec<Origin>>,
    /// What these start with may never reach their use.
    assigned: FxHashSet<VariableId>,
}

impl<'p> Literals<'p> {
    pub fn of(program: &'p Program) -> Literals<'p> {
        let mut literals = Literals {
            program,
            origins: FxHashMap::default(),
            assigned: FxHashSet::default(),
        };
        program
            .functions
            .iter()
            .for_each(|function| literals.block(&function.body));
        literals
    }

    /// What the parameters with this sense are given.
    pub fn given_as(&self, sense: Sense) -> Vec<Text> {
        let mut direct = Vec::new();
        for function in &self.program.functions {
            function.body.each_expr(|expr| {
                if let ExprKind::Builtin(which, operands) = &expr.kind
                    && let Some(operand) = which
                        .row()
                        .position_of(sense)
                        .and_then(|position| operands.get(position))
                {
                    add_origins(operand, &mut direct);
                }
            });
        }
        let mut pending: Vec<&Origin> = direct.iter().collect();
        let mut seen = FxHashSet::default();
        let mut texts = Vec::new();
        while let Some(origin) = pending.pop() {
            match origin {
                Origin::Text(text) => texts.push(text.clone()),
                Origin::Variable(variable)
                    if !self.assigned.contains(variable) && seen.insert(*variable) =>
                {
                    pending.extend(self.origins.get(variable).into_iter().flatten());
                }
                Origin::Variable(_) => {}
            }
        }
        texts
    }

    fn bind(&mut self, variable: VariableId, value: &Expr) {
        add_origins(value, self.origins.entry(variable).or_default());
    }
}

impl Visit for Literals<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(variable, Some(value))
            | StmtKind::For {
                item: variable,
                source: Iterable::Each(value),
                ..
            } => self.bind(*variable, value),
            StmtKind::Assign { target, .. } | StmtKind::Update { target, .. } => {
                if let ExprKind::Variable(variable) = target.kind {
                    self.assigned.insert(variable);
                }
            }
            _ => {}
        }
        ir::walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Call(function, arguments) = &expr.kind {
            for (&param, argument) in self.program[*function].params.iter().zip(arguments) {
                self.bind(param, argument);
            }
        }
        ir::walk_expr(self, expr);
    }
}

/// An array stands for its elements.
fn add_origins(expr: &Expr, origins: &mut Vec<Origin>) {
    match &expr.kind {
        ExprKind::Variable(variable) => origins.push(Origin::Variable(*variable)),
        ExprKind::Widen(inner) | ExprKind::Narrow(inner) => add_origins(inner, origins),
        ExprKind::Array(elements) => elements
            .iter()
            .for_each(|element| add_origins(element, origins)),
        ExprKind::Coalesce(value, fallback) => [value, fallback]
            .iter()
            .for_each(|side| add_origins(side, origins)),
        ExprKind::If(_, then, otherwise) => {
            let tails = std::iter::once(then)
                .chain(otherwise)
                .filter_map(|block| block.tail.as_ref());
            tails.for_each(|tail| add_origins(tail, origins));
        }
        ExprKind::Block(block) => block
            .tail
            .iter()
            .for_each(|tail| add_origins(tail, origins)),
        ExprKind::Literal(Literal::Str(_)) | ExprKind::Format(_) | ExprKind::Arithmetic(..)
            if expr.ty == ir::Type::Str =>
        {
            let mut text = String::new();
            spell(expr, &mut text);
            origins.push(Origin::Text(Text {
                text,
                span: expr.span,
            }));
        }
        _ => {}
    }
}

fn spell(expr: &Expr, text: &mut String) {
    match &expr.kind {
        ExprKind::Literal(Literal::Str(literal)) => text.push_str(literal),
        ExprKind::Arithmetic(Arithmetic::Add, left, right) => {
            [left, right].iter().for_each(|side| spell(side, text))
        }
        ExprKind::Format(pieces) => pieces.iter().for_each(|piece| match piece {
            Piece::Text(literal) => text.push_str(literal),
            Piece::Value(..) => text.push(COMPUTED),
        }),
        _ => text.push(COMPUTED),
    }
}
