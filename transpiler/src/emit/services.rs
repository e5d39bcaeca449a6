//! The database, the server, the client and jobs; and what a handler needs of the runtime.

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashSet;

use super::Emitter;
use super::code::{Code, Form, Level};
use super::exprs::Context;
use super::places::Purpose;
use super::types::Ability;
use crate::builtins::{Builtin, Effect, Pass, Rust, Sense};
use crate::ir::{
    Comparison, Expr, ExprKind, Finish, FunctionId, Literal, Program, Query, Stmt, StmtKind, Term, Type, Visit,
    walk_expr, walk_stmt,
};
use crate::ownership::{Part, Plan, Role, Turn};

/// Whether the built-in gives the runtime a handler or a job.
pub fn registers(builtin: Builtin) -> bool {
    builtin != Builtin::Defer && builtin.row().takes(Pass::Store)
}

/// A handler's stack is small, and running out of it must not end the server.
pub fn reached_by_handlers(plan: &Plan) -> FxHashSet<FunctionId> {
    let is_handler = |id: &FunctionId| matches!(plan.role(*id), Some(Role::Stored(builtin)) if registers(builtin));
    let mut starts: Vec<FunctionId> = plan.functions().iter().copied().filter(is_handler).collect();
    if !starts.is_empty() {
        starts.extend(plan.functions().iter().filter(|id| plan.role(**id) == Some(Role::Value)));
    }
    plan.reached_from(starts)
}

impl Emitter<'_> {
    pub(super) fn stack_check(&mut self, id: FunctionId) -> Option<TokenStream> {
        let mut calls_values = false;
        if self.plan.role(id) == Some(Role::Value) {
            self.program[id]
                .body
                .each_expr(|expr| calls_values |= matches!(expr.kind, ExprKind::CallValue(..) | ExprKind::Call(..)));
        }
        let may_recur = self.checks_stack.contains(&id) && (self.plan.is_recursive(id) || calls_values);
        may_recur.then(|| self.runtime_at("check_stack", self.program[id].span)).map(|check| quote!(#check();))
    }

    /// A function that Rust calls is as atomic as a handler is.
    pub(super) fn host_turn(&mut self, id: FunctionId) -> Option<TokenStream> {
        let effects = &self.plan.usage(id).effects;
        let is_needed = self.options.target.exports() && self.program[id].annotated && effects.uses_statics;
        let turn = match (effects.writes_cells(), effects.reads_cells()) {
            (true, _) if is_needed => self.runtime("turn::write"),
            (_, true) if is_needed => self.runtime("turn::read"),
            _ => return None,
        };
        Some(quote!(let _turn = #turn();))
    }

    pub(super) fn register(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) -> TokenStream {
        let Some((handler, others)) = operands.split_last() else { return quote!() };
        let (start, others) = match builtin.row().rust {
            Rust::Method(name) => {
                let (server, method) =
                    (self.locate(&others[0], Purpose::Read).at(Level::Atom), self.marked(name, expr.span));
                (quote!(#server.#method), &others[1..])
            }
            Rust::Function(path) => (self.runtime_at(path, expr.span), others),
            _ => unreachable!("a callback is stored by a method or a function"),
        };
        self.output.features.extend(builtin.row().features);
        let others: Vec<Code> = others.iter().map(|operand| self.read(operand)).collect();
        let closure = self.stored_closure(handler);
        let ExprKind::Closure(id) = handler.kind else { return quote!(#start(#(#others,)* #closure)) };
        let turn = self.turns.get(&id).map(|turn| match turn {
            Turn::Read => quote!(.reads_state()),
            Turn::Write => quote!(.changes_state()),
        });
        let is_job = builtin.row().has(Effect::Schedules);
        let quick = (!is_job && self.is_quick(id)).then(|| quote!(.quick()));
        quote!(#start(#(#others,)* #closure) #turn #quick)
    }

    /// Whether a handler cannot be slow on a small request. The runtime looks at the size of each.
    fn is_quick(&self, handler: FunctionId) -> bool {
        self.plan.reached_from([handler]).into_iter().all(|id| {
            let mut finder = Slowness { program: self.program, plan: self.plan, found: self.plan.is_recursive(id) };
            finder.block(&self.program[id].body);
            !finder.found
        })
    }

    pub(super) fn query(&mut self, expr: &Expr, query: &Query) -> Code {
        let model = Type::Model(query.model);
        let node = if query.finish == Finish::All {
            self.plan.shapes.part(self.node_of(expr), Part::Element)
        } else {
            self.node_of(expr)
        };
        let (macro_name, row) = (self.runtime("query"), self.rust_type(&model, node));
        let clauses = super::sql::clauses(self.program, query);
        let params = query.params.iter().map(|param| {
            self.require(&param.ty, Ability::Stored);
            let code = self.locate(param, Purpose::Read);
            match code.shape.form {
                Form::OptionRef => code,
                _ if param.ty.is_copy() => code.place(),
                _ => code.reference(false),
            }
        });
        let params: Vec<Code> = params.collect();
        let finish = match query.finish {
            Finish::All => "all",
            Finish::First => "first",
            Finish::Count => "count",
            Finish::Delete => "delete",
        };
        let finish = self.marked(finish, expr.span);
        let code = Code::atom(quote!(#macro_name!(#row, #clauses #(, #params)*).#finish()));
        if query.finish == Finish::All { self.adapt(code, expr) } else { code }
    }

    pub(super) fn save_all(&mut self, expr: &Expr, function: &str, rows: &Expr) -> Code {
        let save = self.runtime_at(function, expr.span);
        let rows = match &rows.kind {
            ExprKind::Array(items) if !items.is_empty() => self.array_literal(rows, Context::Open),
            _ => self.open(rows, Purpose::Read),
        };
        let is_temporary = rows.shape.form == Form::Value && rows.is_direct();
        let rows = if is_temporary { rows } else { rows.reference(false) };
        Code::atom(quote!(#save(#rows)))
    }

    pub(super) fn transaction(&mut self, expr: &Expr, work: &Expr) -> Code {
        let run = match &expr.ty {
            ty if ty.is_fallible() => "db::try_transaction",
            ty if *ty == Type::ERROR => "db::dry_run",
            _ => "db::transaction",
        };
        let (run, body) = (self.runtime_at(run, expr.span), self.callback(work, &[], false));
        Code::atom(quote!(#run(#body)))
    }

    pub(super) fn message(&mut self, expr: &Expr, of_text: &str, of_json: &str, operands: &[Expr]) -> Code {
        let (status, body) = (self.typed(&operands[0]), &operands[1]);
        let (make, body) = if body.ty == Type::Str {
            let text = self.locate(body, Purpose::Read);
            (self.runtime_at(of_text, expr.span), if text.shape.form == Form::Value { text } else { self.as_str(text) })
        } else {
            (self.runtime_at(of_json, expr.span), self.serialised(body))
        };
        let message = Code::atom(quote!(#make(#status, #body)));
        let Some(headers) = operands.get(2) else { return message };
        self.set_headers(message, "with_header", headers)
    }

    pub(super) fn send_locally(&mut self, expr: &Expr, start: &str, operands: &[Expr]) -> Code {
        let (server, start) = (self.locate(&operands[0], Purpose::Read), self.marked(start, expr.span));
        let (method, path) = (self.read(&operands[1]), self.read(&operands[2]));
        self.send(server.dot(quote!(#start(#method, #path))), expr, &operands[3..])
    }

    pub(super) fn send_away(&mut self, expr: &Expr, start: &str, operands: &[Expr]) -> Code {
        let start = self.runtime_at(start, expr.span);
        let url = self.read(&operands[0]);
        self.send(Code::atom(quote!(#start(#url))), expr, &operands[1..])
    }

    /// The last operand is the headers, and one before it the body.
    fn send(&mut self, mut request: Code, expr: &Expr, rest: &[Expr]) -> Code {
        if let [body, _] = rest
            && !matches!(&body.kind, ExprKind::Literal(Literal::Str(text)) if text.is_empty())
        {
            let (method, body) = (self.marked("body", body.span), self.serialised(body));
            request = request.dot(quote!(#method(#body)));
        }
        if let Some(headers) = rest.last() {
            request = self.set_headers(request, "header", headers);
        }
        let send = self.marked("send", expr.span);
        request.dot(quote!(#send()))
    }
}

struct Slowness<'a> {
    program: &'a Program,
    plan: &'a Plan,
    found: bool,
}

impl Slowness<'_> {
    fn is_by_key(&self, query: &Query) -> bool {
        let fields = &self.program[query.model].fields;
        let is_key = |term: &Term| {
            let is_id = |position: usize| fields[position].id || fields[position].generated;
            let keys = (0..fields.len()).filter(|position| is_id(*position)).count();
            matches!(term, Term::Field(path) if keys == 1 && matches!(path.steps[..], [(_, position)] if is_id(position)))
        };
        let is_param = |term: &Term| matches!(term, Term::Param(_));
        query.finish != Finish::Delete
            && matches!(&query.condition, Some(Term::Compare(Comparison::Equal, left, right))
                if (is_key(left) && is_param(right)) || (is_key(right) && is_param(left)))
    }
}

/// Whether a few bytes of a request could ask for any amount of work, as a count or as a pattern.
fn has_open_cost(builtin: Builtin, operands: &[Expr]) -> bool {
    let mut deciding = [Sense::Count, Sense::Regex].into_iter().filter_map(|sense| builtin.row().position_of(sense));
    deciding.any(|position| !matches!(operands[position].kind, ExprKind::Literal(_)))
}

impl Visit for Slowness<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        self.found |= matches!(stmt.kind, StmtKind::While { .. } | StmtKind::For { .. });
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        self.found |= match &expr.kind {
            ExprKind::Builtin(builtin, operands) => {
                let row = builtin.row();
                row.waits() || row.takes(Pass::Call) || row.has(Effect::Costly) || has_open_cost(*builtin, operands)
            }
            ExprKind::Query(query) => !self.is_by_key(query),
            // The runtime knows what `next` runs.
            ExprKind::CallValue(callee, _) => !self.plan.is_only_next(callee),
            ExprKind::Call(callee, _) => self.program[*callee].kind == crate::ir::FunctionKind::Extern,
            _ => false,
        };
        walk_expr(self, expr);
    }
}
