//! A list of tasks over HTTP.

use axum::body::Bytes;
use axum::extract::{Path, Query, Request, State};
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, patch};
use axum::{Json, Router};
use lazy_record::{Error, Registry, json, lazy_record, transaction};
use std::collections::HashMap;
use std::sync::Arc;

lazy_record! {
    pub struct Task {
        attrs { title: String, done: bool, approved: bool }
        validates { title: [presence(), length(..=80)] }
        options { timestamps [rfc3339] }
        json {}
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

async fn list(Query(query): Query<HashMap<String, String>>) -> Result<Json<Vec<Task>>, Refusal> {
    let tasks = match query.get("filter") {
        Some(filter) => Task::all().where_str(filter)?,
        None => Task::all(),
    };
    Ok(Json(tasks.to_vec()))
}

async fn create(body: Bytes) -> Result<(StatusCode, Json<Task>), Refusal> {
    let mut task = Task::build(|_| {});
    json::assign(&mut task, &body, PERMITTED)?;
    Ok((StatusCode::CREATED, Json(task.save()?)))
}

async fn update(Path(id): Path<u64>, body: Bytes) -> Result<Json<Task>, Refusal> {
    // In one transaction, so that no other request comes between the edit and its save.
    let saved = transaction(|| {
        let mut task = Task::fetch(id)?.edit();
        json::assign(&mut task, &body, PERMITTED)?;
        task.save()
    });
    Ok(Json(saved?))
}

async fn destroy(Path(id): Path<u64>) -> Result<StatusCode, Refusal> {
    Task::fetch(id)?.destroy()?;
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

/// The same routes, with a registry for each tenant. A real server would check who is asking.
pub fn app_for_tenants(names: &[&'static str]) -> Router {
    let tenants = names.iter().map(|name| (HeaderValue::from_static(name), Registry::new()));
    app().layer(from_fn_with_state(Arc::new(tenants.collect()), per_tenant))
}

async fn per_tenant(State(tenants): State<Tenants>, request: Request, next: Next) -> Response {
    match request.headers().get("tenant").and_then(|name| tenants.get(name)) {
        Some(registry) => registry.enter_async(next.run(request)).await,
        None => StatusCode::NOT_FOUND.into_response(),
    }
}
