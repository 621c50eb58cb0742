//! HTTP on the loopback address. Each reply is made on a thread of its own, so that a long
//! simulation holds up nothing else.

use std::convert::Infallible;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use anyhow::Result;
use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::header::{self, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::TokioIo;

use super::folder::LARGEST_FILE;
use super::guard::Guard;
use super::{Reply, Site, refusal};

/// A browser keeps unsaved work for each port, so the same one is taken whenever it is free.
const USUAL_PORT: u16 = 8417;
/// A request may hold a file's old bytes and its new text, both escaped.
const LARGEST_REQUEST: usize = 4 * LARGEST_FILE;

pub fn listen() -> Result<TcpListener> {
    let ports = (USUAL_PORT..USUAL_PORT + 8).chain([0]);
    let addresses: Vec<_> = ports
        .map(|port| (Ipv4Addr::LOCALHOST, port).into())
        .collect();
    Ok(TcpListener::bind(&addresses[..])?)
}

/// Goes on until the process is ended.
pub fn serve(listener: TcpListener, guard: Guard, site: Site) -> Result<Infallible> {
    let shared = Arc::new((guard, site));
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_io()
        .thread_stack_size(16 << 20)
        .build()?;
    runtime.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?;
        loop {
            let (stream, _) = listener.accept().await?;
            stream.set_nodelay(true).ok();
            let shared = Arc::clone(&shared);
            let service = service_fn(move |request| respond(request, Arc::clone(&shared)));
            tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
        }
    })
}

async fn respond(
    request: Request<Incoming>,
    shared: Arc<(Guard, Site)>,
) -> Result<Response<Full<Bytes>>, Infallible> {
    let mut reply = reply(request, shared).await;
    let headers = reply.headers_mut();
    headers
        .entry(header::CONTENT_TYPE)
        .or_insert(HeaderValue::from_static("text/plain; charset=utf-8"));
    for (name, value) in [
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "DENY"),
    ] {
        headers.insert(name, HeaderValue::from_static(value));
    }
    Ok(reply.map(Full::from))
}

async fn reply(request: Request<Incoming>, shared: Arc<(Guard, Site)>) -> Reply {
    if let Some(objection) = shared.0.objection(&request) {
        return refusal(StatusCode::FORBIDDEN, objection);
    }
    let (head, body) = request.into_parts();
    let Ok(body) = Limited::new(body, LARGEST_REQUEST).collect().await else {
        return refusal(StatusCode::PAYLOAD_TOO_LARGE, "the request is too large");
    };
    let request = Request::from_parts(head, body.to_bytes().into());
    let reply = tokio::task::spawn_blocking(move || shared.1.reply(&request)).await;
    reply.unwrap_or_else(|error| refusal(StatusCode::INTERNAL_SERVER_ERROR, error))
}
