//! The module `http`: its messages, the server and the client.

declare! { http
    types {
        /// A server and all that is registered on it.
        Server: "Server", module: Some("http"), nature: Nature::Handle, rust: "http::Server",
            features: &["http", "server"];
        /// A request as a handler receives it.
        Request: "Request", module: Some("http"), predeclared: true, json: true, rust: "Request", features: &["http"],
            variable: "request", nature: Nature::Record(&[
                Field::new("method", Str, "`GET`, `POST` and so on."),
                Field::new("path", Str, "The path, percent-decoded, without the query."),
                Field::new("params", Map(&Str, &Str), "The route's parameters."),
                Field::new("query", Map(&Str, &Array(&Str)), "Every value of each name."),
                Field::new("headers", Headers, "An array of values for each name, found in any letter case.")
                    .through("http::headers"),
                Field::new("body", Str, "The body as it was sent."),
            ]);
        /// What a handler answers, or what the client received.
        Response: "Response", module: Some("http"), predeclared: true, json: true, rust: "Response",
            features: &["http"], hint: Some("make a response of it: `http.Response(200, …)`"),
            nature: Nature::Record(&[
                Field::new("status", Int, "The status code."),
                Field::new("body", Str, "The body as text."),
                Field::new("headers", Headers, "An array of values for each name, found in any letter case.")
                    .through("http::headers"),
            ]);
    }
    functions {
        /// A server without routes.
        NewServer: Module("http") "Server"() -> Library(Server)
            => Function("http::Server::new"), effects: &[World], features: &["http", "server"];
        /// Adds a route for `GET`.
        RouteGet: Method "get"(
            server: Read Library(Server),
            path: Read Str { sense: Some(Sense::Route) },
            handler: Store Function(&[Library(Request)], &Reply(&Library(Response)))
        ) -> Null => Method("get"), effects: &[World, SetsUp];
        /// Adds a route for `POST`.
        RoutePost: Method "post"(
            server: Read Library(Server),
            path: Read Str { sense: Some(Sense::Route) },
            handler: Store Function(&[Library(Request)], &Reply(&Library(Response)))
        ) -> Null => Method("post"), effects: &[World, SetsUp];
        /// Adds a route for `PUT`.
        RoutePut: Method "put"(
            server: Read Library(Server),
            path: Read Str { sense: Some(Sense::Route) },
            handler: Store Function(&[Library(Request)], &Reply(&Library(Response)))
        ) -> Null => Method("put"), effects: &[World, SetsUp];
        /// Adds a route for `PATCH`.
        RoutePatch: Method "patch"(
            server: Read Library(Server),
            path: Read Str { sense: Some(Sense::Route) },
            handler: Store Function(&[Library(Request)], &Reply(&Library(Response)))
        ) -> Null => Method("patch"), effects: &[World, SetsUp];
        /// Adds a route for `DELETE`.
        RouteDelete: Method "delete"(
            server: Read Library(Server),
            path: Read Str { sense: Some(Sense::Route) },
            handler: Store Function(&[Library(Request)], &Reply(&Library(Response)))
        ) -> Null => Method("delete"), effects: &[World, SetsUp];
        /// Adds middleware, which runs around every request. Its second parameter runs the rest.
        Middleware: Method "use"(
            server: Read Library(Server),
            middleware: Store Function(
                &[Library(Request), Function(&[Library(Request)], &Library(Response))],
                &Reply(&Library(Response))
            )
        ) -> Null => Method("middleware"), effects: &[World, SetsUp];
        /// Serves a folder under a path.
        StaticFiles: Method "static"(
            server: Read Library(Server),
            path: Read Str { sense: Some(Sense::RoutePrefix) },
            folder: Read Str
        ) -> Null => Method("static_files"), effects: &[World, SetsUp, Reads("folder")];
        /// Listens on 127.0.0.1, or on `TSL_HOST`.
        Start: Method "start"(server: Read Library(Server), port: Read Int) -> Null
            => Method("start"), effects: &[Yields];
        /// Listens on this address.
        StartOn: Method "start"(server: Read Library(Server), port: Read Int, host: Read Str) -> Null
            => Method("start_on"), effects: &[Yields];
        /// Sends a request through the middleware and the routes, with no port.
        LocalRequest: Method "request"(
            server: Read Library(Server),
            method: Read Str,
            path: Read Str,
            body: Refer Any { given: Maybe(Omitted::Text("")), needs: Some(Need::Serialize) },
            headers: Refer Headers { given: Maybe(Omitted::EmptyMap) }
        ) -> Library(Response) => Rule(Rule::SendLocally("request")), effects: &[Yields];

        /// A response without a body.
        EmptyResponse: Module("http") "Response"(status: Read Int) -> Library(Response)
            => Function("Response::empty"), features: &["http"];
        /// A response whose body is a string as plain text, or any other value as JSON.
        NewResponse: Module("http") "Response"(
            status: Read Int,
            body: Refer Any { needs: Some(Need::Serialize) }
        ) -> Library(Response) => Rule(Rule::Message { of_text: "Response::text", of_json: "Response::new" }),
            effects: &[ReadsJson], features: &["http"];
        /// The same with headers, each a string or an array of strings.
        ResponseWithHeaders: Module("http") "Response"(
            status: Read Int,
            body: Refer Any { needs: Some(Need::Serialize) },
            headers: Refer Headers
        ) -> Library(Response) => Rule(Rule::Message { of_text: "Response::text", of_json: "Response::new" }),
            effects: &[ReadsJson], features: &["http"];
        /// Whether the status is 2xx.
        ResponseOk: Property "ok"(response: Read Library(Response)) -> Bool => Method("ok"), effects: &[NeverFaults];
        /// A parameter that the request's route is known to have.
        RouteParameter: Internal "parameter"(request: Read Library(Request), name: Read Str) -> Str
            => Method("parameter"), effects: &[NeverFaults];
        /// A copy of the body.
        RequestBody: Internal "body"(request: Read Library(Request)) -> Str => Method("text"), effects: &[NeverFaults];
        /// The body, parsed.
        RequestJson: Method "json"(request: Read Library(Request)) -> Fallible(&Json)
            => Method("json"), effects: &[NeverFaults];
        /// The body as a `T`. An `Error` names the field at fault.
        RequestJsonAs: Method "json"(request: Read Library(Request)) -> Fallible(&Named)
            => Replaced, typing: Typing::ParseBody;
        /// The body, parsed.
        ResponseJson: Method "json"(response: Read Library(Response)) -> Fallible(&Json)
            => Method("json"), effects: &[NeverFaults];
        /// The body as a `T`. An `Error` names the field at fault.
        ResponseJsonAs: Method "json"(response: Read Library(Response)) -> Fallible(&Named)
            => Replaced, typing: Typing::ParseBody;

        /// Sends a `GET` request.
        ClientGet: Module("http.client") "get"(
            url: Read Str,
            headers: Refer Headers { given: Maybe(Omitted::EmptyMap) }
        ) -> Fallible(&Library(Response)) => Rule(Rule::Send("http::client::get")),
            effects: &[Yields, Connects("url")], features: &["http", "client"];
        /// Sends a `DELETE` request.
        ClientDelete: Module("http.client") "delete"(
            url: Read Str,
            headers: Refer Headers { given: Maybe(Omitted::EmptyMap) }
        ) -> Fallible(&Library(Response)) => Rule(Rule::Send("http::client::delete")),
            effects: &[Yields, Connects("url")], features: &["http", "client"];
        /// Sends a `POST` request.
        ClientPost: Module("http.client") "post"(
            url: Read Str,
            body: Refer Any { needs: Some(Need::Serialize) },
            headers: Refer Headers { given: Maybe(Omitted::EmptyMap) }
        ) -> Fallible(&Library(Response)) => Rule(Rule::Send("http::client::post")),
            effects: &[Yields, Connects("url")], features: &["http", "client"];
        /// Sends a `PUT` request.
        ClientPut: Module("http.client") "put"(
            url: Read Str,
            body: Refer Any { needs: Some(Need::Serialize) },
            headers: Refer Headers { given: Maybe(Omitted::EmptyMap) }
        ) -> Fallible(&Library(Response)) => Rule(Rule::Send("http::client::put")),
            effects: &[Yields, Connects("url")], features: &["http", "client"];
        /// Sends a `PATCH` request.
        ClientPatch: Module("http.client") "patch"(
            url: Read Str,
            body: Refer Any { needs: Some(Need::Serialize) },
            headers: Refer Headers { given: Maybe(Omitted::EmptyMap) }
        ) -> Fallible(&Library(Response)) => Rule(Rule::Send("http::client::patch")),
            effects: &[Yields, Connects("url")], features: &["http", "client"];
    }
}
