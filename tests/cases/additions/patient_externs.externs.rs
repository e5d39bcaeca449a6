use std::future::poll_fn;
use std::num::ParseIntError;
use std::task::Poll;

/// Is not ready until another thread has woken it.
async fn pause() {
    let mut has_waited = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(());
        }
        let waker = context.waker().clone();
        std::thread::spawn(|| waker.wake());
        Poll::Pending
    })
    .await;
}

pub async fn double(number: i64) -> i64 {
    pause().await;
    number * 2
}

pub fn parse(text: &str) -> Result<i64, ParseIntError> {
    text.parse()
}

pub async fn fetch(name: &str) -> Result<String, &'static str> {
    pause().await;
    if name.is_empty() { Err("no name") } else { Ok(name.to_uppercase()) }
}

pub fn note(text: &str) {
    println!("{text}");
}
