//! HTTP messages, which the runtime builds step by step.

use quote::quote;

use crate::emit::Emitter;
use crate::emit::body::code::Code;
use crate::ir::Type;
use crate::ownership::program::{Expr, ExprKind, Message, Operation};

impl Emitter<'_> {
    pub(super) fn message(
        &mut self,
        whole: &Expr,
        of_text: &str,
        of_json: &str,
        operands: &[Expr],
    ) -> Code {
        let status = self.typed(&operands[0]);
        let is_text = operands[1].ty == Type::Str;
        let make = self.runtime_at(if is_text { of_text } else { of_json }, whole.span);
        let body = if is_text {
            self.string(&operands[1])
        } else {
            self.serialised(&operands[1])
        };
        Code::atom(quote!(#make(#status, #body)))
    }

    pub fn message_part(&mut self, whole: &Expr, part: &Message, operands: &[Expr]) -> Code {
        let name = match part {
            Message::Start(function) => {
                let start = self.runtime_at(function, whole.span);
                let url = self.typed(&operands[0]);
                return Code::atom(quote!(#start(#url)));
            }
            Message::StartLocally(method) => {
                let start = self.marked(method, whole.span);
                return self.method(operands, quote!(#start));
            }
            Message::Body => "body",
            Message::Header(_) => "header",
            Message::Headers => "headers",
        };
        let message = self.open(&operands[0]);
        let prefix = if is_request(whole) { "" } else { "with_" };
        let method = self.marked(&format!("{prefix}{name}"), whole.span);
        if let Message::Header(name) = part {
            let value = self.entry(&operands[1]);
            return message.dot(quote!(#method(#name, #value)));
        }
        let value = self.serialised(&operands[1]);
        message.dot(quote!(#method(#value)))
    }
}

fn is_request(message: &Expr) -> bool {
    match &message.kind {
        ExprKind::Operation(
            Operation::Message(Message::Start(_) | Message::StartLocally(_)),
            _,
        ) => true,
        ExprKind::Operation(Operation::Message(_), operands) => is_request(&operands[0]),
        _ => false,
    }
}
