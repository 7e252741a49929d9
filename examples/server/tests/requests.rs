use lazy_record::sqlite::Database;
use serde_json::{Value, json};
use server::Task;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::LazyLock;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

static DATABASE: LazyLock<Database> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("requests");
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    Database::options().concurrent().fast().open::<Task>(folder.join("tasks.db")).unwrap()
});

async fn start(app: axum::Router) -> SocketAddr {
    DATABASE.registry().make_global().unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(axum::serve(listener, app).into_future());
    address
}

async fn send_as(tenant: &str, server: SocketAddr, line: &str, body: Value) -> (u16, Value) {
    let (mut stream, body) = (TcpStream::connect(server).await.unwrap(), body.to_string());
    let head = format!(
        "host: test\r\nconnection: close\r\ntenant: {tenant}\r\ncontent-length: {}",
        body.len()
    );
    stream.write_all(format!("{line} HTTP/1.1\r\n{head}\r\n\r\n{body}").as_bytes()).await.unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).await.unwrap();
    let (head, body) = response.split_once("\r\n\r\n").unwrap();
    (head[9..12].parse().unwrap(), serde_json::from_str(body).unwrap_or_default())
}

async fn send(server: SocketAddr, line: &str, body: Value) -> (u16, Value) {
    send_as("none", server, line, body).await
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn two_hundred_concurrent_creates_are_all_found() {
    let server = start(server::app()).await;
    let create =
        |n| tokio::spawn(send(server, "POST /tasks", json!({ "title": format!("bulk {n}") })));
    for request in (0..200).map(create).collect::<Vec<_>>() {
        assert_eq!(request.await.unwrap().0, 201);
    }
    let (_, found) = send(server, "GET /tasks?filter=title+LIKE+'bulk%25'", Value::Null).await;
    assert_eq!(found.as_array().unwrap().len(), 200);
    let in_file = DATABASE.select("SELECT count(*) FROM tasks WHERE title LIKE 'bulk%'", &[]);
    assert_eq!(in_file.unwrap(), [[200.into()]]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn a_request_sets_only_what_is_listed() {
    let server = start(server::app()).await;
    let sly = |title| json!({ "id": 9000, "title": title, "approved": true, "created_at": "2001-01-01T00:00:00Z" });
    let (_, made) = send(server, "POST /tasks", sly("a")).await;
    let path = format!("/tasks/{}", made["id"]);
    let (status, changed) = send(server, &format!("PATCH {path}"), sly("b")).await;
    assert_eq!(
        (status, &changed["title"], &changed["approved"]),
        (200, &json!("b"), &json!(false))
    );
    assert!(changed["id"] == made["id"] && made["id"] != 9000);
    assert_ne!(changed["created_at"], "2001-01-01T00:00:00Z");

    let blank = json!([{ "attribute": "title", "code": "blank", "message": "must be given" }]);
    assert_eq!(send(server, &format!("PATCH {path}"), sly("")).await, (422, blank));
    assert_eq!(send(server, "POST /tasks", json!({ "done": [] })).await.0, 400);
    assert_eq!(send(server, "GET /tasks?filter=colour=1", Value::Null).await.0, 400);
    assert_eq!(send(server, &format!("DELETE {path}"), Value::Null).await.0, 204);
    assert_eq!(send(server, &format!("DELETE {path}"), Value::Null).await.0, 404);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn each_tenant_has_its_own_tasks() {
    let server = start(server::app_for_tenants(&["north", "south"])).await;
    let (_, made) = send_as("north", server, "POST /tasks", json!({ "title": "a" })).await;
    assert_eq!(send_as("north", server, "GET /tasks", Value::Null).await, (200, json!([made])));
    assert_eq!(send_as("south", server, "GET /tasks", Value::Null).await, (200, json!([])));
    assert_eq!(send_as("west", server, "GET /tasks", Value::Null).await.0, 404);
}

#[test]
fn the_guide_shows_the_middleware_that_is_tested_here() {
    let page = include_str!("../../../src/guide/threads.md");
    let snippet = page.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(snippet.contains("per_tenant") && include_str!("../src/lib.rs").contains(snippet));
}
