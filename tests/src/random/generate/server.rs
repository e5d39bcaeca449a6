//! Routes and middleware, and requests that reach them with no port.

use super::{Generator, Role};
use crate::random::tree::{Declaration, Form, Node};
use crate::random::types::Type;

impl Generator {
    /// A test sees the middleware below it too, so all of it is added here.
    pub(super) fn start_server(&mut self) {
        let variable = self.declare(Type::Server, Role::Fixed);
        self.server = self.scope.locals.pop().map(|local| local.node());
        self.grow(&|it| {
            Some(Node::statement(
                Form::Declare(variable, Declaration::Constant),
                [it.literal(&Type::Server)],
            ))
        });
        for _ in 0..self.pick(&[0, 0, 1, 2]) {
            // It runs only with a request, and one that fails would fail all of them.
            self.grow_by_several(&|it| {
                Some(vec![it.middleware()?, it.route()?, it.request()?.printed()])
            });
        }
    }

    fn middleware(&mut self) -> Option<Node> {
        let mut block = self.apart(|it| it.block(&Type::Null, Vec::new()));
        block.parts.insert(
            self.random.usize(..=block.parts.len()),
            Node::statement(Form::Next, []),
        );
        Some(Node::statement(
            Form::Middleware,
            [self.server.clone()?, block],
        ))
    }

    pub(super) fn server_statement(&mut self) -> Option<Node> {
        if self.scope.nesting == 0 && self.random.u8(..3) == 0 {
            return self.route();
        }
        self.request().map(|reply| self.kept(reply))
    }

    pub(super) fn route(&mut self) -> Option<Node> {
        let body =
            Some(self.some_type()).filter(|ty| ty.is_plain() && self.comes_back_from_json(ty));
        let parameters: Vec<_> = [Type::String].into_iter().chain(body).collect();
        let handler = self.function_with(&parameters, &Type::Response, true, |it, _| it.body());
        let path = format!("/route{}", self.program.names.len());
        self.routes.push((path.clone(), parameters));
        Some(Node::statement(
            Form::Route(path),
            [self.server.clone()?, handler],
        ))
    }

    pub(super) fn response(&mut self) -> Node {
        let status = Node::integer(self.pick(&[200, 200, 201, 404]));
        let body = self
            .serialisable()
            .unwrap_or_else(|| self.exact(&Type::String));
        Node::new(
            Form::Global("http.Response"),
            Type::Response,
            [status, body],
        )
    }

    /// The body or the status of the reply to a request.
    pub(super) fn request(&mut self) -> Option<Node> {
        self.random
            .choice(0..self.routes.len())
            .and_then(|route| self.request_to(route))
    }

    pub(super) fn request_to(&mut self, route: usize) -> Option<Node> {
        let (path, parameters) = self.routes[route].clone();
        let mut parts = vec![self.server.clone()?, self.smaller(Self::key)];
        parts.extend(parameters.get(1).map(|ty| self.smaller(|it| it.exact(ty))));
        let request = Node::new(Form::Request(path), Type::Response, parts);
        let (field, ty) = if self.random.u8(..6) == 0 {
            ("status", Type::Integer)
        } else {
            ("body", Type::String)
        };
        Some(Node::new(Form::Field(field.into()), ty, [request]))
    }
}
