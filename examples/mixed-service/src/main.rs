//! Serves a script's routes under `/wiki`, beside a search that is written in Rust over the
//! script's model.
//!
//! `PORT` chooses the port, and `WIKI_DB` the database.

mod externs;

use std::env;
use std::error::Error;

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use tokio::net::TcpListener;
use tsl::{Db, db, query};

include!(concat!(env!("OUT_DIR"), "/wiki.rs"));

use wiki::Page;

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let db = Db::open(env::var("WIKI_DB").unwrap_or_else(|_| "wiki.db".to_owned()))?;
    let app = service(db)?;
    let port = env::var("PORT").map_or(Ok(8080), |port| port.parse())?;
    let listener = TcpListener::bind(("127.0.0.1", port)).await?;
    println!("Listening on http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}

fn service(db: Db) -> Result<Router, tsl::Error> {
    db.enter(add_home_page)?;
    let wiki = wiki::App::new(db);
    Ok(Router::new()
        .route("/search/{word}", get(search))
        .nest_service("/wiki", wiki.router())
        .with_state(wiki))
}

fn add_home_page() -> Result<(), tsl::Error> {
    if query!(Page, "").try_count()? > 0 {
        return Ok(());
    }
    db::fallible::save(&Page {
        slug: "home".to_owned(),
        title: "Home".to_owned(),
        text: "Start here.".to_owned(),
    })
}

/// The database blocks, so the query runs off the async workers.
async fn search(
    State(wiki): State<wiki::App>,
    Path(word): Path<String>,
) -> Result<Json<Vec<Page>>, StatusCode> {
    let found = wiki
        .blocking(move |_| query!(Page, "WHERE contains(text, ?1) ORDER BY title", &word).try_all())
        .await;
    found.map(Json).map_err(|error| {
        eprintln!("the search failed: {error}");
        StatusCode::INTERNAL_SERVER_ERROR
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn titles_with(wiki: &wiki::App, word: &str) -> Vec<String> {
        let Json(pages) = search(State(wiki.clone()), Path(word.to_owned()))
            .await
            .unwrap();
        pages.into_iter().map(|page| page.title).collect()
    }

    #[tokio::test]
    async fn each_wiki_has_pages_of_its_own() {
        let started = wiki::App::new(Db::memory());
        let empty = wiki::App::new(Db::memory());
        started.blocking(|_| add_home_page()).await.unwrap();
        assert_eq!(titles_with(&started, "Start").await, ["Home"]);
        assert!(titles_with(&empty, "Start").await.is_empty());
    }
}
