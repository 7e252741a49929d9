//! `cargo run --manifest-path examples/server/Cargo.toml [PORT] [FILE]`
//!
//! It keeps its tasks in `tasks.db`, unless you name a file, and logs all that it does with them.

use lazy_record::sqlite::Database;
use server::Task;
use std::net::Ipv4Addr;
use tokio::net::TcpListener;
use tracing_subscriber::filter::LevelFilter;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    // With `WARN`, only what is slow is logged.
    tracing_subscriber::fmt().with_max_level(LevelFilter::DEBUG).init();
    let file = std::env::args().nth(2).unwrap_or("tasks.db".to_owned());
    let db = Database::options().concurrent().open::<Task>(file)?;
    db.registry().make_global()?;

    let port = std::env::args().nth(1).map_or(Ok(3000), |port| port.parse())?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    let tasks = format!("http://{}/tasks", listener.local_addr()?);
    println!("Try: curl {tasks} -d '{{\"title\": \"Water the plants\"}}'");
    println!("Then: curl -G {tasks} --data-urlencode \"filter=title LIKE 'water%'\"");
    let interrupted = async { _ = tokio::signal::ctrl_c().await };
    axum::serve(listener, server::app()).with_graceful_shutdown(interrupted).await?;
    Ok(db.close()?)
}
