//! `cargo run --manifest-path examples/server/Cargo.toml [PORT]`

use lazy_record::Registry;
use std::net::Ipv4Addr;
use tokio::net::TcpListener;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    Registry::new().make_global()?;
    let port = std::env::args().nth(1).map_or(Ok(3000), |port| port.parse())?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    let tasks = format!("http://{}/tasks", listener.local_addr()?);
    println!("Try: curl {tasks} -d '{{\"title\": \"Water the plants\"}}'");
    println!("Then: curl -G {tasks} --data-urlencode \"filter=title LIKE 'water%'\"");
    Ok(axum::serve(listener, server::app()).await?)
}
