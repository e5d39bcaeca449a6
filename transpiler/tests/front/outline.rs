//! A syntax tree on one line, with all grouping made visible.

use tsl2rs::syntax::*;

pub fn statements(block: &Block) -> String {
    list(&block.stmts, "; ", stmt)
}

fn block(block: &Block) -> String {
    format!("{{{}}}", statements(block))
}

fn stmt(stmt: &Stmt) -> String {
    match &stmt.kind {
        StmtKind::Import(import) => format!("import {} as {}", import.path.text, import.name.text),
        StmtKind::Declare {
            constant,
            name,
            annotation,
            value,
        } => {
            let keyword = if *constant { "const" } else { "var" };
            format!(
                "{keyword} {}{}{}",
                name.text,
                after(": ", annotation, ty),
                after(" = ", value, expr)
            )
        }
        StmtKind::Extern { name, annotation } => {
            format!("extern {}: {}", name.text, ty(annotation))
        }
        StmtKind::Assign { target, op, value } => {
            format!(
                "{} {}= {}",
                expr(target),
                after("", op, |op| sign(Operator::Arithmetic(*op)).into()),
                expr(value)
            )
        }
        StmtKind::Expr(value) => expr(value),
        StmtKind::While { condition, body } => format!("while {} {}", expr(condition), block(body)),
        StmtKind::ForIn {
            key,
            item,
            source,
            body,
        } => {
            format!(
                "for {} in {} {}",
                list(key.iter().chain([item]), ", ", name),
                expr(source),
                block(body)
            )
        }
        StmtKind::For {
            init,
            condition,
            step,
            body,
        } => {
            let [init, step] = [init, step].map(|part| after("", part, |part| self::stmt(part)));
            format!(
                "for ({init}; {}; {step}) {}",
                after("", condition, expr),
                block(body)
            )
        }
        StmtKind::Return(value) => format!("return{}", after(" ", value, expr)),
        StmtKind::Invalid { .. } => "invalid".into(),
        StmtKind::Break => "break".into(),
        StmtKind::Continue => "continue".into(),
        StmtKind::Defer(body) => format!("defer {}", block(body)),
        StmtKind::Require(condition) => format!("require {}", expr(condition)),
        StmtKind::Ensure(condition) => format!("ensure {}", expr(condition)),
        StmtKind::Assert(condition) => format!("assert {}", expr(condition)),
        StmtKind::Test { name, body } => format!("test {:?} {}", name.text, block(body)),
    }
}

fn expr(value: &Expr) -> String {
    match &value.kind {
        ExprKind::Null => "null".into(),
        ExprKind::Bool(value) => value.to_string(),
        ExprKind::Int(value) => value.to_string(),
        ExprKind::Float(value) => format!("{value:?}"),
        ExprKind::Str(value) => format!("{value:?}"),
        ExprKind::Interpolation(pieces) => format!("$[{}]", list(pieces, ", ", piece)),
        ExprKind::Name(word) => name(word),
        ExprKind::This => "this".into(),
        ExprKind::Array(items) => format!("[{}]", list(items, ", ", expr)),
        ExprKind::Map(entries) => {
            format!(
                "map[{}]",
                list(entries, ", ", |(key, value)| format!(
                    "{}: {}",
                    expr(key),
                    expr(value)
                ))
            )
        }
        ExprKind::Function(literal) => format!("function{}", function(literal)),
        ExprKind::Model(literal) => model(literal),
        ExprKind::Enum(members) => {
            format!(
                "enum[{}]",
                list(members, ", ", |member| format!(
                    "{} = {}",
                    member.name.text,
                    expr(&member.value)
                ))
            )
        }
        ExprKind::Type(written) => format!("type {}", ty(written)),
        ExprKind::Member {
            base,
            name,
            optional,
        } => {
            format!(
                "{}{}{}",
                expr(base),
                if *optional { "?." } else { "." },
                name.text
            )
        }
        ExprKind::Index(base, index) => format!("{}[{}]", expr(base), expr(index)),
        ExprKind::Call(callee, arguments) => {
            format!("{}({})", expr(callee), list(arguments, ", ", expr))
        }
        ExprKind::Query(found) => query(found),
        ExprKind::Negate(operand) => format!("(-{})", expr(operand)),
        ExprKind::Not(operand) => format!("(!{})", expr(operand)),
        ExprKind::Try(operand) => format!("(try {})", expr(operand)),
        ExprKind::Binary(operator, left, right) => {
            format!("({} {} {})", expr(left), sign(*operator), expr(right))
        }
        ExprKind::Range {
            start,
            end,
            inclusive,
        } => {
            let [start, end] = [start, end].map(|bound| after("", bound, |bound| expr(bound)));
            format!("({start}{}{end})", if *inclusive { "..=" } else { ".." })
        }
        ExprKind::Is(value, written) => format!("({} is {})", expr(value), ty(written)),
        ExprKind::If(condition, then, otherwise) => {
            format!(
                "if {} {}{}",
                expr(condition),
                block(then),
                after(" else ", otherwise, block)
            )
        }
        ExprKind::Switch(switch) => {
            let default = after(" default ", &switch.default, block);
            format!(
                "switch {} [{}{default}]",
                expr(&switch.subject),
                list(&switch.cases, " ", case)
            )
        }
    }
}

fn piece(piece: &Piece) -> String {
    match piece {
        Piece::Text(text) => format!("{text:?}"),
        Piece::Value(value, format) => {
            expr(value) + &after(":", format, |format| format.text.clone())
        }
    }
}

fn case(case: &Case) -> String {
    let patterns = list(&case.patterns, ", ", |pattern| match pattern {
        Pattern::Value(value) => expr(value),
        Pattern::Is(written) => format!("is {}", ty(written)),
    });
    format!("case {patterns} {}", block(&case.body))
}

fn function(function: &Function) -> String {
    let params = list(&function.params, ", ", |param| {
        format!(
            "{}{}{}",
            param.name.text,
            after(": ", &param.annotation, ty),
            after(" = ", &param.default, expr)
        )
    });
    format!(
        "({params}){} {}",
        after(": ", &function.result, ty),
        block(&function.body)
    )
}

fn model(model: &Model) -> String {
    let fields = model.fields.iter().map(|field| {
        let flags = [
            (field.id, " @id"),
            (field.index, " @index"),
            (field.unique, " @unique"),
        ];
        let flags: String = flags
            .into_iter()
            .filter_map(|(set, text)| set.then_some(text))
            .collect();
        format!(
            "{}: {}{flags}{}",
            field.name.text,
            ty(&field.annotation),
            after(" @was ", &field.was, String::clone)
        )
    });
    let methods = model
        .methods
        .iter()
        .map(|method| name(&method.name) + &function(&method.function));
    let constructors = model
        .constructors
        .iter()
        .map(|method| format!("new{}", function(&method.function)));
    format!(
        "model[{}]",
        list(fields.chain(methods).chain(constructors), ", ", |text| text)
    )
}

fn query(query: &Query) -> String {
    let order = list(&query.order, "", |(path, direction)| {
        format!(" {direction:?} {}", list(path, ".", name))
    });
    let window = after(" limit ", &query.limit, expr) + &after(" offset ", &query.offset, expr);
    format!(
        "<{:?} {} [{}]{order}{window}>",
        query.finish,
        expr(&query.model),
        list(&query.conditions, ", ", expr)
    )
}

fn ty(written: &Type) -> String {
    match &written.kind {
        TypeKind::Null => "null".into(),
        TypeKind::Named {
            module,
            name: last,
            arguments,
        } => {
            let path = list(module.iter().chain([last]), ".", name);
            if arguments.is_empty() {
                path
            } else {
                format!("{path}<{}>", list(arguments, ", ", ty))
            }
        }
        TypeKind::AnyFunction => "function".into(),
        TypeKind::Function { params, result } => {
            format!(
                "(function({}){})",
                list(params, ", ", ty),
                after(": ", result, |result| ty(result))
            )
        }
        TypeKind::Optional(inner) => format!("{}?", ty(inner)),
        TypeKind::Union(members) => format!("({})", list(members, " | ", ty)),
    }
}

fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Arithmetic(Arithmetic::Add) => "+",
        Operator::Arithmetic(Arithmetic::Subtract) => "-",
        Operator::Arithmetic(Arithmetic::Multiply) => "*",
        Operator::Arithmetic(Arithmetic::Divide) => "/",
        Operator::Arithmetic(Arithmetic::Quotient) => "//",
        Operator::Arithmetic(Arithmetic::Remainder) => "%",
        Operator::Arithmetic(Arithmetic::Power) => "**",
        Operator::Compare(Comparison::Equal) => "==",
        Operator::Compare(Comparison::NotEqual) => "!=",
        Operator::Compare(Comparison::Less) => "<",
        Operator::Compare(Comparison::LessOrEqual) => "<=",
        Operator::Compare(Comparison::Greater) => ">",
        Operator::Compare(Comparison::GreaterOrEqual) => ">=",
        Operator::And => "&&",
        Operator::Or => "||",
        Operator::Coalesce => "??",
    }
}

fn name(name: &Name) -> String {
    name.text.clone()
}

fn list<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    show: impl Fn(T) -> String,
) -> String {
    items
        .into_iter()
        .map(show)
        .collect::<Vec<_>>()
        .join(separator)
}

fn after<T>(prefix: &str, part: &Option<T>, show: impl Fn(&T) -> String) -> String {
    part.as_ref()
        .map(|part| format!("{prefix}{}", show(part)))
        .unwrap_or_default()
}
