//! Static files. This module decides which file a path may reach; tower-http sends it, with its
//! content type, ranges and conditions.

use std::borrow::Cow;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

use axum::body::{Body, HttpBody};
use axum::http::header::{CONTENT_LENGTH, RANGE};
use axum::http::{HeaderName, HeaderValue, Uri};
use tokio::runtime::{Builder, Runtime};
use tower_http::services::ServeDir;

use super::disk::Disk;
use super::ranges;
use crate::fs::guard;
use crate::http::{Request, Response, headers};

/// Middleware sees a text file up to this size as the response's body. Other files are streamed
/// past it.
const MAX_SHOWN_BYTES: usize = 1 << 20;

/// Files are opened on a pool of their own: the handlers' pool may be full of requests that wait
/// for this one.
static FILE_POOL: LazyLock<io::Result<Runtime>> =
    LazyLock::new(|| Builder::new_current_thread().build());

/// The folders of a server, longest prefix first.
#[derive(Clone, Default)]
pub(super) struct Folders(Vec<Folder>);

#[derive(Clone)]
struct Folder {
    prefix: Vec<String>,
    root: PathBuf,
}

impl Folders {
    pub fn add(&mut self, prefix: &str, root: &str) {
        let prefix: Vec<String> = prefix
            .split('/')
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
            .collect();
        let position = self
            .0
            .partition_point(|folder| folder.prefix.len() >= prefix.len());
        self.0.insert(
            position,
            Folder {
                prefix,
                root: root.into(),
            },
        );
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn warn_of_missing(&self) {
        for folder in self.0.iter().filter(|folder| !folder.root.is_dir()) {
            crate::eprintln!(
                "warning: there is no folder {} to serve static files from",
                folder.root.display()
            );
        }
    }

    pub fn find(&self, segments: &[Cow<'_, str>]) -> Option<File> {
        self.0.iter().find_map(|folder| folder.find(segments))
    }
}

impl Folder {
    fn find(&self, segments: &[Cow<'_, str>]) -> Option<File> {
        let (prefix, names) = segments.split_at_checked(self.prefix.len())?;
        if prefix != self.prefix || !names.iter().all(|name| is_plain_name(name)) {
            return None;
        }
        let root = self.root.canonicalize().ok()?;
        let mut path = root.clone();
        path.extend(names.iter().map(|name| name.as_ref()));
        let is_index = path.is_dir();
        if is_index {
            path.push("index.html");
        }
        // With symbolic links followed, it must still be a visible file inside the folder.
        let real = path.canonicalize().ok()?;
        let hidden = real
            .strip_prefix(&root)
            .ok()?
            .iter()
            .any(|name| name.as_encoded_bytes().starts_with(b"."));
        (!hidden && real.is_file() && !guard::is_held(&real)).then_some(File { path, is_index })
    }
}

fn is_plain_name(name: &str) -> bool {
    !name.starts_with('.')
        && !name.contains(['/', '\\'])
        && matches!(
            Path::new(name).components().next(),
            Some(Component::Normal(_))
        )
}

/// A file that may be served.
pub(super) struct File {
    path: PathBuf,
    is_index: bool,
}

impl File {
    pub fn serve(
        &self,
        request: &Request,
        uri: &Uri,
        show_text: bool,
    ) -> (Response, Option<Attachment>) {
        if let Some(redirect) = self.redirect_to_folder(request, uri) {
            return (redirect, None);
        }
        let opened = match &*FILE_POOL {
            Ok(pool) => pool.block_on(self.open(request, show_text)),
            Err(error) => Err(io::Error::other(error.to_string())),
        };
        opened.unwrap_or_else(|error| {
            crate::eprintln!("error: cannot serve {}: {error}", self.path.display());
            (Response::text(500, "Internal Server Error"), None)
        })
    }

    /// A browser resolves a page's relative links against its address, so for it a folder must end
    /// in a slash.
    fn redirect_to_folder(&self, request: &Request, uri: &Uri) -> Option<Response> {
        let wants_page = request
            .headers
            .get("Accept")?
            .iter()
            .any(|types| types.contains("text/html"));
        let as_sent = percent_encoding::percent_decode_str(uri.path()).eq(request.path.bytes());
        if !self.is_index || !wants_page || !as_sent || request.path.ends_with('/') {
            return None;
        }
        let name = uri.path().rsplit('/').next()?;
        let query = uri
            .query()
            .map(|query| format!("?{query}"))
            .unwrap_or_default();
        let mut response = Response::empty(307);
        headers::append(
            &mut response.headers,
            "Location",
            format!("./{name}/{query}"),
        );
        Some(response)
    }

    async fn open(
        &self,
        request: &Request,
        show_text: bool,
    ) -> io::Result<(Response, Option<Attachment>)> {
        let range = self
            .path
            .metadata()
            .ok()
            .and_then(|file| ranges::wanted(request, file.len()));
        let mut answer = self.ask(request, range.as_deref()).await?;
        if range.is_some() && ranges::is_outdated(request, answer.headers()) {
            answer = self.ask(request, None).await?;
        }
        let (head, mut body) = answer.into_parts();
        let mut response = Response::empty(head.status.as_u16().into());
        for (name, value) in &head.headers {
            let mut value = headers::decode_value(value.as_bytes());
            if name == "content-type" && value.starts_with("text/") && !value.contains("charset") {
                value.push_str("; charset=utf-8");
            }
            headers::append(&mut response.headers, name.as_str(), value);
        }
        let length = head
            .headers
            .get(CONTENT_LENGTH)
            .and_then(|length| length.to_str().ok()?.parse::<usize>().ok());
        if body.is_end_stream()
            || (show_text && length.is_none_or(|length| length <= MAX_SHOWN_BYTES))
        {
            let bytes = axum::body::to_bytes(body, usize::MAX)
                .await
                .map_err(io::Error::other)?;
            if let Ok(text) = str::from_utf8(&bytes) {
                response.body = text.to_owned();
                response.headers.delete("Content-Length");
                return Ok((response, None));
            }
            body = bytes.into();
        }
        let attachment = Attachment {
            status: response.status,
            length,
            body,
        };
        Ok((response, Some(attachment)))
    }

    /// What tower-http answers to the request, with this range in place of its own.
    async fn ask(
        &self,
        request: &Request,
        range: Option<&str>,
    ) -> io::Result<axum::response::Response> {
        let mut asked = axum::http::Request::new(());
        for (name, values) in &request.headers {
            for value in values {
                if let (Ok(name), Ok(value)) = (
                    HeaderName::try_from(name),
                    HeaderValue::from_bytes(value.as_bytes()),
                ) {
                    asked.headers_mut().append(name, value);
                }
            }
        }
        asked.headers_mut().remove(RANGE);
        if let Some(range) = range {
            asked
                .headers_mut()
                .insert(RANGE, range.try_into().map_err(io::Error::other)?);
        }
        let name = self.path.file_name().unwrap_or_default().as_encoded_bytes();
        let address = format!(
            "/{}",
            percent_encoding::percent_encode(name, percent_encoding::NON_ALPHANUMERIC)
        );
        *asked.uri_mut() = address.try_into().map_err(io::Error::other)?;
        let mut folder = ServeDir::with_backend(self.path.parent().unwrap_or(&self.path), Disk);
        Ok(folder.try_call(asked).await?.map(Body::new))
    }
}

/// A file that a `Response` stands for with an empty body.
pub(super) struct Attachment {
    pub status: i64,
    pub length: Option<usize>,
    pub body: Body,
}

impl Attachment {
    /// The file, unless middleware has put an answer of its own in its place.
    pub fn unless_replaced_by(self, response: &Response) -> Option<Self> {
        let is_same =
            response.status == self.status || response.headers.contains_key("Content-Length");
        (is_same && response.body.is_empty()).then_some(self)
    }

    pub fn into_response(self) -> axum::response::Response {
        let mut response = axum::response::Response::new(self.body);
        response
            .headers_mut()
            .extend(self.length.map(|length| (CONTENT_LENGTH, length.into())));
        response
    }

    /// The whole file, if it is text.
    pub fn into_text(self) -> Option<String> {
        let bytes = FILE_POOL
            .as_ref()
            .ok()?
            .block_on(axum::body::to_bytes(self.body, usize::MAX))
            .ok()?;
        String::from_utf8(bytes.into()).ok()
    }
}
