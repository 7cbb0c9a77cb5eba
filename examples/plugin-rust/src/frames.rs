//! The frames that carry entries and their content to midenpkg.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
};

use prost::Message;

use crate::messages::Entry;

const ENTRY: u8 = 1;
const RANGE: u8 = 3;
const END: u8 = 6;

pub struct Frames {
    out: BufWriter<File>,
    skip_content: bool,
}

impl Frames {
    pub fn new(out: File, skip_content: bool) -> Self {
        Self { out: BufWriter::new(out), skip_content }
    }

    /// Reports an entry. Its content, if it has any, lies in the archive at `offset`.
    pub fn add_stored(&mut self, entry: &Entry, offset: u64) -> io::Result<()> {
        self.write(ENTRY, &entry.encode_to_vec())?;
        if entry.size == 0 || self.skip_content {
            return Ok(());
        }
        self.write(RANGE, &[offset.to_le_bytes(), entry.size.to_le_bytes()].concat())
    }

    pub fn end(mut self) -> io::Result<()> {
        let decompressed_bytes = 0_u64;
        self.write(END, &decompressed_bytes.to_le_bytes())?;
        self.out.flush()
    }

    fn write(&mut self, kind: u8, payload: &[u8]) -> io::Result<()> {
        let length = u32::try_from(payload.len()).map_err(io::Error::other)?;
        self.out.write_all(&[kind])?;
        self.out.write_all(&length.to_le_bytes())?;
        self.out.write_all(payload)
    }
}
