//! Serves the editor to a browser on this computer.
//!
//! [`server`] speaks HTTP, [`guard`] turns strangers away, and a [`Site`] answers the rest: from the
//! engine, the program's [`folder`] or a [`board`].

pub mod board;
pub mod folder;
pub mod guard;
pub mod server;

use anyhow::Result;
use hyper::header::{CONTENT_TYPE, ETAG, IF_MATCH};
use hyper::{Method, Request, Response, StatusCode};
use percent_encoding::percent_decode_str;
use turnmill_engine::Engine;

use board::Boards;
use folder::{Folder, Written};

pub type Reply = Response<Vec<u8>>;

const JSON: &str = "application/json";

pub struct Site {
    pub page: String,
    pub engine: Engine,
    pub folder: Folder,
    pub boards: Boards,
}

pub fn refusal(status: StatusCode, reason: impl ToString) -> Reply {
    let mut reply = Response::new(reason.to_string().into_bytes());
    *reply.status_mut() = status;
    reply
}

fn typed(kind: &str, body: impl Into<Vec<u8>>) -> Result<Reply> {
    Ok(Response::builder()
        .header(CONTENT_TYPE, kind)
        .body(body.into())?)
}

impl Site {
    pub fn reply(&self, request: &Request<Vec<u8>>) -> Reply {
        self.route(request)
            .unwrap_or_else(|error| refusal(StatusCode::UNPROCESSABLE_ENTITY, format!("{error:#}")))
    }

    fn route(&self, request: &Request<Vec<u8>>) -> Result<Reply> {
        let (path, body) = (
            percent_decode_str(request.uri().path()).decode_utf8()?,
            request.body(),
        );
        let versioned = |version: String| {
            Response::builder()
                .header(ETAG, version)
                .header(CONTENT_TYPE, "application/octet-stream")
        };
        match (request.method(), &*path, path.strip_prefix("/files/")) {
            (&Method::GET, "/", _) => typed("text/html; charset=utf-8", self.page.as_bytes()),
            (&Method::POST, "/engine", _) => typed(JSON, self.engine.answer(body)),
            (&Method::GET, "/ports", _) => typed(JSON, serde_json::to_vec(&self.boards.ports())?),
            (&Method::POST, "/board", _) => typed(
                JSON,
                serde_json::to_vec(&self.boards.dry_run(&serde_json::from_slice(body)?)?)?,
            ),
            (&Method::GET, "/files", _) => typed(JSON, serde_json::to_vec(&self.folder.names()?)?),
            (&Method::GET, _, Some(name)) => Ok(match self.folder.read(name)? {
                Some(bytes) => versioned(folder::version(&bytes)).body(bytes)?,
                None => refusal(StatusCode::NO_CONTENT, ""),
            }),
            (&Method::PUT, _, Some(name)) => {
                let expected = request
                    .headers()
                    .get(IF_MATCH)
                    .map(|version| version.to_str())
                    .transpose()?;
                Ok(match self.folder.write(name, body, expected)? {
                    Written::Done => versioned(folder::version(body)).body(Vec::new())?,
                    Written::Conflict => {
                        refusal(StatusCode::PRECONDITION_FAILED, "the file has changed")
                    }
                })
            }
            _ => Ok(refusal(StatusCode::NOT_FOUND, "there is no such page")),
        }
    }
}
