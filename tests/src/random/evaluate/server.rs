//! The program's one server. A request is a call of its handler, through the middleware.

use super::value::Value;
use super::{Environment, Machine, Outcome, Stop};
use crate::random::tree::{Form, Node};

#[derive(Default)]
pub struct Server<'a> {
    routes: Vec<(&'a str, Value<'a>)>,
    middleware: Vec<(&'a Node, Environment<'a>)>,
    /// The requests that are being answered, the innermost last.
    open: Vec<Exchange<'a>>,
}

struct Exchange<'a> {
    handler: Value<'a>,
    arguments: Vec<Value<'a>>,
    middleware_passed: usize,
    response: Value<'a>,
}

impl<'a> Machine<'a> {
    pub(super) fn serve(&mut self, node: &'a Node, scope: &Environment<'a>) -> Outcome<'a> {
        match (&node.form, &node.parts[..]) {
            (Form::Route(path), [_, handler]) => self
                .server
                .routes
                .push((path, Value::Function(handler, scope.clone()))),
            (Form::Middleware, [_, block]) => self.server.middleware.push((block, scope.clone())),
            (Form::Next, _) => self.pass_on()?,
            (Form::Request(path), [_, arguments @ ..]) => {
                return self.request(path, arguments, scope);
            }
            (form, _) => unreachable!("{form:?} on a server"),
        }
        Ok(Value::Null)
    }

    fn request(
        &mut self,
        path: &str,
        arguments: &'a [Node],
        scope: &Environment<'a>,
    ) -> Outcome<'a> {
        let mut values = Vec::new();
        for argument in arguments {
            let value = self.node(argument, scope)?;
            values.push(self.converted(&value.reparsed()?, &argument.ty)?);
        }
        let is_segment = |key: &str| {
            !key.is_empty()
                && key
                    .chars()
                    .all(|character| character.is_ascii_alphanumeric())
        };
        if self.database.open_transactions > 0 || !is_segment(&values[0].shown(self.program)?) {
            return Err(Stop::Unsettled);
        }
        let handler = self
            .server
            .routes
            .iter()
            .find(|route| route.0 == path)
            .expect("a route")
            .1
            .clone();
        self.server.open.push(Exchange {
            handler,
            arguments: values,
            middleware_passed: 0,
            response: Value::Null,
        });
        // Nothing says how much of a handler has run when it faults.
        self.pass_on().map_err(|_| Stop::Unsettled)?;
        Ok(self
            .server
            .open
            .pop()
            .expect("the request is open")
            .response)
    }

    /// Gives the open request to the next middleware, or to its handler.
    fn pass_on(&mut self) -> Outcome<'a, ()> {
        let exchange = self.server.open.last_mut().expect("a request is open");
        if let Some((block, scope)) = self
            .server
            .middleware
            .get(exchange.middleware_passed)
            .cloned()
        {
            exchange.middleware_passed += 1;
            return self.node(block, &scope).map(drop);
        }
        let handler = exchange.handler.clone();
        let arguments = exchange.arguments.clone();
        let response = self.call(&handler, arguments)?;
        self.server
            .open
            .last_mut()
            .expect("a request is open")
            .response = response;
        Ok(())
    }
}

/// A string is sent as it is, and any other value as JSON.
pub fn response<'a>(status: &Value<'a>, body: &Value<'a>) -> Outcome<'a> {
    let body = match body {
        Value::String(text) => text.clone(),
        Value::Null => return Err(Stop::Unsettled),
        _ => body.stringified()?,
    };
    Ok(Value::map([
        ("status".into(), status.clone()),
        ("body".into(), Value::String(body)),
    ]))
}
