//! Serves a script's routes under `/wiki`, beside a search that is written in Rust over the
//! script's model.
//!
//! `PORT` chooses the port, and `WIKI_DB` the database.

mod externs;

use std::env;
use std::error::Error;

use axum::extract::Path;
use axum::http::StatusCode;
use axum::routing::get;
use axum::{Json, Router};
use tokio::net::TcpListener;
use tsl::{db, query};

include!(concat!(env!("OUT_DIR"), "/wiki.rs"));

use wiki::Page;

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    db::configure(&env::var("WIKI_DB").unwrap_or_else(|_| "wiki.db".to_owned()));
    let home = Page {
        slug: "home".to_owned(),
        title: "Home".to_owned(),
        text: "Start here.".to_owned(),
    };
    if query!(Page, "").try_count()? == 0 {
        db::fallible::save(&home)?;
    }

    let app = Router::new()
        .route("/search/{word}", get(search))
        .nest_service("/wiki", wiki::init());

    let port = env::var("PORT").map_or(Ok(8080), |port| port.parse())?;
    let listener = TcpListener::bind(("127.0.0.1", port)).await?;
    println!("Listening on http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}

/// The database blocks, so async code calls it on tokio's blocking pool.
async fn search(Path(word): Path<String>) -> Result<Json<Vec<Page>>, StatusCode> {
    let find = move || query!(Page, "WHERE contains(text, ?1) ORDER BY title", &word).try_all();
    match tokio::task::spawn_blocking(find).await {
        Ok(Ok(pages)) => Ok(Json(pages)),
        failure => {
            eprintln!("the search failed: {failure:?}");
            Err(StatusCode::INTERNAL_SERVER_ERROR)
        }
    }
}
