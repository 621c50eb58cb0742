//! The server of `turnmill edit`. The page itself is tested in Chromium.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

use crate::support::*;

struct Server {
    process: Child,
    host: String,
    token: String,
}

#[derive(Debug)]
struct Reply {
    status: u16,
    version: String,
    body: String,
}

impl Server {
    fn start(folder: &Folder, file: &str) -> Self {
        let mut process = folder
            .command(&["edit", file, "--no-open"])
            .spawn()
            .unwrap();
        let mut address = String::new();
        BufReader::new(process.stdout.take().unwrap())
            .read_line(&mut address)
            .unwrap();
        let (host, token) = address
            .trim()
            .trim_start_matches("http://")
            .split_once("/?token=")
            .unwrap();
        Self {
            process,
            host: host.into(),
            token: token.into(),
        }
    }

    fn exchange(&self, head: &str, body: &str) -> Reply {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let request = format!(
            "{head}Content-Length: {}\r\nConnection: close\r\n\r\n{body}",
            body.len()
        );
        stream.write_all(request.as_bytes()).unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        let (head, body) = reply.split_once("\r\n\r\n").unwrap();
        let version = head.lines().find_map(|line| line.strip_prefix("etag: "));
        Reply {
            status: head[9..12].parse().unwrap(),
            version: version.unwrap_or_default().into(),
            body: body.into(),
        }
    }

    fn ask(&self, method_and_path: &str, headers: &str, body: &str) -> Reply {
        let Self { host, token, .. } = self;
        self.exchange(
            &format!("{method_and_path}?token={token} HTTP/1.1\r\nHost: {host}\r\n{headers}"),
            body,
        )
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
fn only_the_page_at_the_printed_address_is_let_in() {
    let folder = Folder::with(&[("part.nc", "M30")]);
    let (server, other) = (
        Server::start(&folder, "part.nc"),
        Server::start(&folder, "part.nc"),
    );
    let Server { host, token, .. } = &server;
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
    let own = format!("Host: {host}\r\n");
    for (token, headers, status) in [
        (&token[..], own.clone(), 200),
        (token, format!("{own}Origin: http://{host}\r\n"), 200),
        ("", own.clone(), 403),
        (&token[..31], own.clone(), 403),
        (&other.token, own.clone(), 403),
        (token, "Host: shop.example\r\n".into(), 403),
        (token, String::new(), 403),
        (
            token,
            format!("{own}Origin: http://{}\r\n", other.host),
            403,
        ),
        (token, format!("{own}Origin: null\r\n"), 403),
    ] {
        for path in ["/", "/files/part.nc"] {
            let reply = server.exchange(
                &format!("GET {path}?token={token} HTTP/1.1\r\n{headers}"),
                "",
            );
            assert_eq!(reply.status, status, "{path} {token} {headers}");
        }
    }
}

#[test]
#[cfg(unix)]
fn nothing_outside_the_folder_is_read_or_written() {
    let folder = Folder::with(&[
        ("outside.nc", "G0 X77"),
        ("job/part.nc", "M30"),
        ("job/.hidden", "G0 X77"),
        ("job/below/a.nc", "G0 X77"),
    ]);
    std::os::unix::fs::symlink("../outside.nc", folder.path("job/link.nc")).unwrap();
    std::os::unix::fs::symlink("../absent.nc", folder.path("job/dangling.nc")).unwrap();
    let server = Server::start(&folder, "job/part.nc");
    assert_eq!(server.ask("GET /files", "", "").body, r#"["part.nc"]"#);
    for name in [
        "../outside.nc",
        "..%2Foutside.nc",
        "link.nc",
        "dangling.nc",
        ".hidden",
        "below",
        "below/a.nc",
        "",
    ] {
        for (method, body) in [("GET", ""), ("PUT", "M2")] {
            let reply = server.ask(&format!("{method} /files/{name}"), "", body);
            assert_eq!(reply.status, 422, "{method} {name}: {reply:?}");
        }
    }
    assert!(folder.read("outside.nc") == "G0 X77" && !folder.path("absent.nc").exists());
}

#[test]
fn a_file_is_replaced_only_by_one_who_has_seen_it() {
    let folder = Folder::with(&[("part.nc", "G0 X1")]);
    let server = Server::start(&folder, "part.nc");
    let seen = || {
        format!(
            "If-Match: {}\r\n",
            server.ask("GET /files/part.nc", "", "").version
        )
    };
    let stale = seen();
    folder.write("part.nc", "G0 X2");
    for headers in ["", &stale] {
        assert_eq!(
            server.ask("PUT /files/part.nc", headers, "G0 X3").status,
            412
        );
    }
    assert_eq!(folder.read("part.nc"), "G0 X2");
    assert_eq!(
        server.ask("PUT /files/part.nc", &seen(), "G0 X3").status,
        200
    );
    assert_eq!(folder.read("part.nc"), "G0 X3");
}

#[test]
fn the_page_cannot_name_a_port_of_its_own() {
    let folder = Folder::with(&[]);
    let upload =
        r#"{"port": "exec:touch started", "name": "a.nc", "text": "M30", "dialect": "fanuc"}"#;
    let reply = Server::start(&folder, "a.nc").ask("POST /board", "", upload);
    assert!(reply.body.contains("is not one of the ports"), "{reply:?}");
    assert!(!folder.path("started").exists());
}
