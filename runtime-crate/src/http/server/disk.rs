//! Opens static files for tower-http, whose own way could close a file of the database and so cost
//! it its locks.

use std::fs::{Metadata, OpenOptions};
use std::future::{Ready, ready};
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncSeek, ReadBuf};
use tokio::task::{JoinHandle, spawn_blocking};
use tower_http::services::fs::{Backend, File};

use crate::fs::guard::Guarded;

/// Its caller is on a thread that may block. Only the reads, which come later, go to tokio's pool.
#[derive(Clone)]
pub(super) struct Disk;

impl Backend for Disk {
    type File = OpenFile;
    type Metadata = Metadata;
    type OpenFuture = Ready<io::Result<OpenFile>>;
    type MetadataFuture = Ready<io::Result<Metadata>>;

    fn open(&self, path: PathBuf) -> Self::OpenFuture {
        let file = Guarded::open(&path, OpenOptions::new().read(true));
        ready(file.map(|file| OpenFile {
            file: Arc::new(file),
            reading: None,
            unread: Cursor::default(),
        }))
    }

    fn metadata(&self, path: PathBuf) -> Self::MetadataFuture {
        ready(path.metadata())
    }
}

pub(super) struct OpenFile {
    file: Arc<Guarded>,
    reading: Option<JoinHandle<io::Result<Vec<u8>>>>,
    /// What a read gave beyond the room that there was for it.
    unread: Cursor<Vec<u8>>,
}

impl File for OpenFile {
    type Metadata = Metadata;
    type MetadataFuture<'a> = Ready<io::Result<Metadata>>;

    fn metadata(&self) -> Self::MetadataFuture<'_> {
        ready(self.file.metadata())
    }
}

impl AsyncRead for OpenFile {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let OpenFile {
            file,
            reading,
            unread,
        } = self.get_mut();
        if unread.position() == unread.get_ref().len() as u64 {
            let task = reading.get_or_insert_with(|| {
                let file = Arc::clone(file);
                let wanted = buffer.remaining();
                spawn_blocking(move || {
                    let mut bytes = Vec::with_capacity(wanted);
                    (&**file)
                        .take(wanted as u64)
                        .read_to_end(&mut bytes)
                        .map(|_| bytes)
                })
            });
            let outcome = ready!(Pin::new(task).poll(context));
            *reading = None;
            *unread = Cursor::new(outcome??);
        }
        Pin::new(unread).poll_read(context, buffer)
    }
}

/// tower-http seeks once, to the start of a range, before it reads.
impl AsyncSeek for OpenFile {
    fn start_seek(self: Pin<&mut Self>, position: SeekFrom) -> io::Result<()> {
        if self.reading.is_some() || !self.unread.get_ref().is_empty() {
            return Err(io::Error::other(
                "a static file cannot be sought once it is being read",
            ));
        }
        (&**self.file).seek(position).map(drop)
    }

    fn poll_complete(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<u64>> {
        Poll::Ready((&**self.file).stream_position())
    }
}
