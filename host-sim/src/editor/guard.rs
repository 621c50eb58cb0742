//! Lets in only the page that has been opened at the printed address.

use anyhow::{Result, anyhow};
use hyper::Request;
use hyper::header::{HOST, HeaderName, ORIGIN};
use subtle::ConstantTimeEq;

pub struct Guard {
    port: u16,
    token: String,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(|error| anyhow!("no random token: {error}"))?;
        Ok(Self {
            port,
            token: format!("{:032x}", u128::from_le_bytes(random)),
        })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    /// The Host shuts out a foreign name that is made to lead here, and the Origin a foreign page.
    pub fn objection<B>(&self, request: &Request<B>) -> Option<&'static str> {
        let is_ours = |name: HeaderName, scheme: &str| {
            let own =
                ["127.0.0.1", "localhost"].map(|host| format!("{scheme}{host}:{}", self.port));
            request
                .headers()
                .get_all(name)
                .iter()
                .all(|value| own.iter().any(|own| value == own))
        };
        let mut pairs = request.uri().query().unwrap_or_default().split('&');
        let token = pairs
            .find_map(|pair| pair.strip_prefix("token="))
            .unwrap_or_default();
        if !request.headers().contains_key(HOST) || !is_ours(HOST, "") {
            Some("the Host is not this computer's")
        } else if !is_ours(ORIGIN, "http://") {
            Some("the request comes from another page")
        } else if !bool::from(token.as_bytes().ct_eq(self.token.as_bytes())) {
            Some("open the address that `turnmill edit` has printed, with its token")
        } else {
            None
        }
    }
}
