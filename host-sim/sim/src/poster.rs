//! Writes a run's blocks in the format of a post.

use std::io::Write;

use anyhow::Result;
use turnmill::post::{Format, Post, Text};
use turnmill::{Block, Machine, Point};

use crate::bench::Listener;

pub struct Poster<W> {
    post: Post,
    text: Text,
    pub writer: W,
}

impl<W> Poster<W> {
    pub fn new(format: Format, machine: &Machine, writer: W) -> Self {
        Self {
            post: Post::new(format, machine),
            text: Text::default(),
            writer,
        }
    }
}

impl<W: Write> Listener for Poster<W> {
    fn block(&mut self, block: &Block) -> Result<()> {
        self.post.write(block, &mut self.text);
        Ok(self.writer.write_all(self.text.as_bytes())?)
    }

    fn touched(&mut self, at: Point) {
        self.post.set_position(at);
    }
}
