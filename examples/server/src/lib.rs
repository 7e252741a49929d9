//! A list of tasks over HTTP.

use axum::body::Bytes;
use axum::extract::{Path, Query, Request, State};
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, patch};
use axum::{Json, Router};
use lazy_record::{Error, Registry, json, lazy_record};
use std::collections::HashMap;
use std::panic::resume_unwind;
use std::sync::Arc;
use tokio::task::spawn_blocking;

lazy_record! {
    pub struct Task {
        attrs { title: String, done: bool, approved: bool }
        validates { title: [presence(), length(..=80)] }
        options { timestamps [rfc3339] }
        json {}
        table {}
    }
}

/// All that a request may set.
const PERMITTED: &[&str] = &["title", "done"];

/// The routes, on whichever registry is current.
pub fn app() -> Router {
    Router::new()
        .route("/tasks", get(list).post(create))
        .route("/tasks/{id}", patch(update).delete(destroy))
}

/// A write waits for its turn and for the disk, so it must not run on a thread that serves requests.
async fn write<T: Send + 'static>(
    body: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let registry = Registry::current();
    let finished = spawn_blocking(move || registry.transaction(body)).await;
    finished.unwrap_or_else(|failure| resume_unwind(failure.into_panic()))
}

/// A read of a concurrent registry never waits, so it runs in place.
async fn list(Query(query): Query<HashMap<String, String>>) -> Result<Json<Vec<Task>>, Refusal> {
    let tasks = match query.get("filter") {
        Some(filter) => Task::all().where_str(filter)?,
        None => Task::all(),
    };
    Ok(Json(tasks.to_vec()))
}

async fn create(body: Bytes) -> Result<(StatusCode, Json<Task>), Refusal> {
    let saved = write(move || {
        let mut task = Task::build(|_| {});
        json::assign(&mut task, &body, PERMITTED)?;
        task.save()
    });
    Ok((StatusCode::CREATED, Json(saved.await?)))
}

async fn update(Path(id): Path<u64>, body: Bytes) -> Result<Json<Task>, Refusal> {
    // In one transaction, so that no other request comes between the edit and its save.
    let saved = write(move || {
        let mut task = Task::fetch(id)?.edit();
        json::assign(&mut task, &body, PERMITTED)?;
        task.save()
    });
    Ok(Json(saved.await?))
}

async fn destroy(Path(id): Path<u64>) -> Result<StatusCode, Refusal> {
    write(move || Task::fetch(id)?.destroy()).await?;
    Ok(StatusCode::NO_CONTENT)
}

struct Refusal(Error);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let status = match &self.0 {
            Error::Invalid { errors, .. } => {
                return (StatusCode::UNPROCESSABLE_ENTITY, Json(errors)).into_response();
            }
            Error::NotFound { .. } | Error::Destroyed { .. } => StatusCode::NOT_FOUND,
            Error::Json { .. } | Error::Query { .. } => StatusCode::BAD_REQUEST,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        (status, Json(serde_json::json!({ "error": self.0.to_string() }))).into_response()
    }
}

type Tenants = Arc<HashMap<HeaderValue, Registry>>;

/// The same routes, with a registry in memory for each tenant. A real server would check who is asking.
pub fn app_for_tenants(names: &[&'static str]) -> Router {
    let tenants = names.iter().map(|name| (HeaderValue::from_static(name), Registry::concurrent()));
    app().layer(from_fn_with_state(Arc::new(tenants.collect()), per_tenant))
}

async fn per_tenant(State(tenants): State<Tenants>, request: Request, next: Next) -> Response {
    match request.headers().get("tenant").and_then(|name| tenants.get(name)) {
        Some(registry) => registry.enter_async(next.run(request)).await,
        None => StatusCode::NOT_FOUND.into_response(),
    }
}
