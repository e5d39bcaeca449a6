//! Joins the classes of places between which one function moves values.
//!
//! Script: `shelf.books.push(book)`.
//! Result: `book` and the elements of the field `books` are of one class, and so are held alike.

use crate::builtins::{Builtin, LibraryType, Ty, Var};
use crate::ir::{
    Block, Case, Expr, ExprKind, FunctionId, Iterable, Literal, ModelId, Program, Stmt, StmtKind,
    Type, VariableId, Visit, walk_expr, walk_stmt,
};
use crate::ownership::plan::Plan;
use crate::ownership::plan::classes::{ClassId, Part, Site};

pub fn connect(program: &Program, plan: &mut Plan, function: FunctionId) {
    Flows {
        program,
        plan,
        function,
    }
    .block(&program[function].body);
}

/// The fields of the library's records have the runtime's own types.
pub fn pin_builtin_fields(program: &Program, plan: &mut Plan) {
    for model in (0..LibraryType::RECORDS as u32).map(ModelId) {
        for (position, field) in program[model].fields.iter().enumerate() {
            let class = plan.classes.make(Site::Field(model, position), &field.ty);
            let values = field
                .ty
                .element()
                .map(|element| plan.classes.make_part(class, Part::Element, element));
            plan.classes.update(class, |known| known.pinned = true);
            plan.classes
                .update(values.unwrap_or(ClassId::PLAIN), |known| {
                    known.pinned = true
                });
        }
    }
}

struct Flows<'a> {
    program: &'a Program,
    plan: &'a mut Plan,
    function: FunctionId,
}

/// A class, and the type of what is there.
type Slot = (ClassId, Type);

impl Visit for Flows<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        walk_stmt(self, stmt);
        match &stmt.kind {
            StmtKind::Let(variable, value) => {
                let variable = self.variable(*variable);
                value.iter().for_each(|value| self.give(value, &variable));
            }
            StmtKind::Assign { target, value } => {
                let target = self.slot(target);
                self.give(value, &target);
            }
            StmtKind::For {
                item,
                source: Iterable::Each(source),
                ..
            } if source.ty.element().is_some() => {
                let item = self.variable(*item);
                let element = self.element(source);
                self.join(&element, &item);
            }
            StmtKind::Return(Some(value)) => {
                let result = self.result(self.function);
                self.give(value, &result);
            }
            StmtKind::LetElse {
                subject,
                case,
                otherwise,
            } => {
                self.bind(subject, case);
                self.bind(subject, &otherwise.case);
            }
            _ => {}
        }
    }

    fn expr(&mut self, expr: &Expr) {
        walk_expr(self, expr);
        let whole = self.slot(expr);
        match &expr.kind {
            ExprKind::Variable(variable) => {
                let variable = self.variable(*variable);
                self.join(&variable, &whole);
            }
            ExprKind::Array(items) => {
                let element = self.element(expr);
                items.iter().for_each(|item| self.give(item, &element));
            }
            ExprKind::Map(entries) => {
                let element = self.element(expr);
                entries
                    .iter()
                    .for_each(|(_, value)| self.give(value, &element));
            }
            ExprKind::Construct(model, values) => {
                for (position, value) in values.iter().enumerate() {
                    let field = self.field(*model, position);
                    self.give(value, &field);
                }
            }
            ExprKind::Field(base, position) => {
                if let Type::Model(model) = base.ty {
                    let field = self.field(model, *position);
                    self.join(&field, &whole);
                }
            }
            ExprKind::Index(base, _) | ExprKind::Lookup(base, _) => {
                let element = self.element(base);
                self.join(&element, &whole);
            }
            ExprKind::Closure(closure) => self.closure(*closure, whole.0),
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments, &whole),
            ExprKind::CallValue(callee, arguments) => {
                let class = self.slot(callee).0;
                for (position, argument) in arguments.iter().enumerate() {
                    let param = self.part(class, Part::Param(position), &argument.ty);
                    self.give(argument, &param);
                }
                let result = self.part(class, Part::Result, &expr.ty);
                self.join(&result, &whole);
            }
            ExprKind::Builtin(builtin, operands) => self.builtin(*builtin, operands, expr),
            ExprKind::Widen(operand) | ExprKind::Narrow(operand) | ExprKind::Try(operand) => {
                self.give(operand, &whole)
            }
            ExprKind::Is(subject, case) => self.bind(subject, case),
            ExprKind::Coalesce(value, fallback) => [value, fallback]
                .iter()
                .for_each(|side| self.give(side, &whole)),
            // Rust compares values of one type.
            ExprKind::Compare(_, left, right) => {
                let right = self.slot(right);
                self.give(left, &right);
            }
            ExprKind::If(_, then, otherwise) => {
                self.tails([then].into_iter().chain(otherwise), &whole)
            }
            ExprKind::Switch { cases, default, .. } => {
                self.tails(cases.iter().map(|(_, body)| body).chain(default), &whole);
            }
            ExprKind::Match(subject, arms) => {
                arms.iter().for_each(|arm| self.bind(subject, &arm.case));
                self.tails(arms.iter().map(|arm| &arm.body), &whole);
            }
            ExprKind::Block(block) => self.tails([block], &whole),
            ExprKind::Extern(_) => self
                .plan
                .classes
                .update(whole.0, |known| known.pinned = expr.ty.element().is_none()),
            ExprKind::Literal(_)
            | ExprKind::Format(_)
            | ExprKind::Query(_)
            | ExprKind::Negate(_)
            | ExprKind::Not(_)
            | ExprKind::Arithmetic(..)
            | ExprKind::And(..)
            | ExprKind::Or(..)
            | ExprKind::IntToFloat(_) => {}
        }
    }
}

impl Flows<'_> {
    fn call(&mut self, callee: FunctionId, arguments: &[Expr], whole: &Slot) {
        for (argument, &param) in arguments.iter().zip(&self.program[callee].params) {
            let given = self.slot(argument);
            let wanted = self.variable(param);
            if self.plan.is_bare(param) {
                self.plan
                    .classes
                    .unify_inside(given.0, wanted.0, &wanted.1.core());
            } else {
                self.join(&given, &wanted);
            }
        }
        let result = self.result(callee);
        self.join(&result, whole);
    }

    fn closure(&mut self, closure: FunctionId, class: ClassId) {
        for (position, &param) in self.program[closure].params.iter().enumerate() {
            let param = self.variable(param);
            let slot = self.part(class, Part::Param(position), &param.1);
            self.join(&slot, &param);
        }
        let result = self.result(closure);
        let slot = self.part(class, Part::Result, &result.1);
        self.join(&result, &slot);
    }

    /// Joins all the places where the signature has one variable.
    fn builtin(&mut self, builtin: Builtin, operands: &[Expr], expr: &Expr) {
        let row = builtin.row();
        if let Some(first) = operands.first() {
            // Its elements get a class even if nothing else meets them, so that sharing everything
            // reaches them.
            self.element(first);
        }
        let mut variables = [const { None }; 3];
        for (operand, param) in operands.iter().zip(row.params) {
            if let (Ty::Function(params, result), ExprKind::Closure(closure)) =
                (param.ty, &operand.kind)
            {
                self.callback(*closure, params, result, &mut variables);
            } else {
                let operand = self.slot(operand);
                self.declared(&param.ty, operand, &mut variables);
            }
        }
        let whole = self.slot(expr);
        self.declared(&row.result, whole, &mut variables);

        let is_front = |index: &Expr| matches!(index.kind, ExprKind::Literal(Literal::Int(0)));
        if matches!(builtin, Builtin::Remove | Builtin::Insert) && is_front(&operands[1]) {
            let class = self.slot(&operands[0]).0;
            if self.plan.calls.repeats(self.function, expr.id)
                && !self.plan.classes.class(class).queue
            {
                self.plan
                    .classes
                    .update(class, |known| known.queue = known.may_queue());
                self.plan.classes.version += usize::from(self.plan.classes.class(class).queue);
            }
        }
    }

    fn callback(
        &mut self,
        closure: FunctionId,
        params: &[Ty],
        result: &Ty,
        variables: &mut [Option<Slot>; 3],
    ) {
        let given = self.result(closure);
        self.declared(result, given, variables);
        for (declared, &param) in params.iter().zip(&self.program[closure].params) {
            let param = self.variable(param);
            if let Ty::Function(..) = declared {
                // The runtime makes this function, so it has the runtime's own type.
                self.plan
                    .classes
                    .update(param.0, |known| known.pinned = true);
            }
            self.declared(declared, param, variables);
        }
    }

    /// Joins what is at a place with the first place that had each variable of its declared type.
    fn declared(&mut self, ty: &Ty, place: Slot, variables: &mut [Option<Slot>; 3]) {
        match (*ty.core(), place.1.core()) {
            (Ty::Var(var), _) => match &variables[var as usize] {
                Some(first) => self.join(first, &place),
                None => variables[var as usize] = Some(place),
            },
            (Ty::Array(declared), Type::Array(element))
            | (Ty::Map(_, declared), Type::Map(_, element))
                if Var::ALL.into_iter().any(|var| declared.mentions(var)) =>
            {
                let element = self.part(place.0, Part::Element, &element);
                self.declared(declared, element, variables);
            }
            // As with the members of unions, all that library types hold of one type is of one
            // class.
            (Ty::Generic(_, declared), Type::Library(_, Some(held))) => {
                let held = self.at(Site::Member(held.core()), &held);
                self.declared(declared, held, variables);
            }
            _ => {}
        }
    }

    fn tails<'b>(&mut self, blocks: impl IntoIterator<Item = &'b Block>, whole: &Slot) {
        blocks
            .into_iter()
            .filter_map(|block| block.tail.as_ref())
            .for_each(|tail| self.give(tail, whole));
    }

    fn bind(&mut self, subject: &Expr, case: &Case) {
        if let Some(binding) = case.binding {
            let binding = self.variable(binding);
            self.give(subject, &binding);
        }
    }

    fn give(&mut self, value: &Expr, to: &Slot) {
        let from = self.slot(value);
        self.join(&from, to);
    }

    fn join(&mut self, from: &Slot, to: &Slot) {
        self.plan.classes.flow((from.0, &from.1), (to.0, &to.1));
    }

    fn at(&mut self, site: Site, ty: &Type) -> Slot {
        (self.plan.classes.make(site, ty), ty.clone())
    }

    fn slot(&mut self, expr: &Expr) -> Slot {
        self.at(Site::Expr(expr.id), &expr.ty)
    }

    fn variable(&mut self, variable: VariableId) -> Slot {
        self.at(Site::Variable(variable), &self.program[variable].ty)
    }

    fn result(&mut self, function: FunctionId) -> Slot {
        self.at(Site::Result(function), &self.program[function].result)
    }

    fn field(&mut self, model: ModelId, position: usize) -> Slot {
        self.at(
            Site::Field(model, position),
            &self.program[model].fields[position].ty,
        )
    }

    fn part(&mut self, class: ClassId, part: Part, ty: &Type) -> Slot {
        (self.plan.classes.make_part(class, part, ty), ty.clone())
    }

    fn element(&mut self, collection: &Expr) -> Slot {
        let class = self.slot(collection).0;
        self.part(
            class,
            Part::Element,
            collection.ty.element().unwrap_or(&Type::Null),
        )
    }
}
