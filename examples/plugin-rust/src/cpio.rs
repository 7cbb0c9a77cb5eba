//! The "newc" format of cpio, which Linux uses for its initial file system.

use std::{fs::File, io, os::unix::fs::FileExt};

use crate::{
    frames::Frames,
    messages::{DescribeResponse, Entry, Fault, Magic, NO_PERMISSIONS, Type},
};

/// A header is the magic and thirteen numbers of eight hexadecimal digits.
const MAGIC: &[u8] = b"070701";
const HEADER_BYTES: u64 = 110;
const LAST_NAME: &[u8] = b"TRAILER!!!";

/// The longest name or link, which bounds what a header can make this program allocate.
const MAX_NAME_BYTES: u64 = 64 << 10;

pub fn describe() -> DescribeResponse {
    DescribeResponse {
        name: "cpio".into(),
        version: env!("CARGO_PKG_VERSION").into(),
        description: "cpio archives in the newc format".into(),
        extensions: vec![".cpio".into()],
        magic: vec![Magic { offset: 0, bytes: MAGIC.into() }],
    }
}

pub fn read(archive: &File, archive_size: u64, frames: &mut Frames) -> Result<(), Fault> {
    let mut at = 0;
    loop {
        let header = read_at(archive, at, HEADER_BYTES)?;
        let numbers =
            header.strip_prefix(MAGIC).ok_or_else(|| fault("malformed", "not a newc cpio header"))?;
        let (mode, links, size) = (number(numbers, 1)?, number(numbers, 4)?, u64::from(number(numbers, 6)?));
        let name_bytes = u64::from(number(numbers, 11)?);

        let mut name = read_at(archive, at + HEADER_BYTES, name_bytes)?;
        if name.pop() != Some(0) {
            return Err(fault("malformed", "a name does not end in a zero byte"));
        }
        if name == LAST_NAME {
            return Ok(());
        }
        let content_at = (at + HEADER_BYTES + name_bytes).next_multiple_of(4);
        if content_at + size > archive_size {
            return Err(fault("truncated", "the archive ends within an entry"));
        }

        let kind = type_of(mode);
        let mut entry = Entry { name, r#type: kind.into(), mode: mode & 0o7777, ..Entry::default() };
        if mode & 0o777 == 0 {
            entry.features = NO_PERMISSIONS;
        }
        match kind {
            // Only the last name of such a file has the content, and the protocol wants it with the first.
            Type::File if links > 1 => return Err(fault("unsupported", "this plugin reads no hard links")),
            Type::File => entry.size = size,
            Type::Symlink => entry.link = read_at(archive, content_at, size)?,
            _ => {}
        }
        frames.add_stored(&entry, content_at)?;
        at = (content_at + size).next_multiple_of(4);
    }
}

fn type_of(mode: u32) -> Type {
    match mode & 0o170000 {
        0o100000 => Type::File,
        0o040000 => Type::Directory,
        0o120000 => Type::Symlink,
        0o020000 | 0o060000 => Type::Device,
        0o010000 => Type::Fifo,
        _ => Type::Other,
    }
}

fn number(numbers: &[u8], index: usize) -> Result<u32, Fault> {
    let digits = String::from_utf8_lossy(&numbers[8 * index..][..8]);
    u32::from_str_radix(&digits, 16)
        .map_err(|_| fault("malformed", "a header holds something that is no number"))
}

fn read_at(archive: &File, offset: u64, length: u64) -> Result<Vec<u8>, Fault> {
    if length > MAX_NAME_BYTES {
        return Err(fault("malformed", "a name or link is longer than 64 KiB"));
    }
    let mut bytes = vec![0; length as usize];
    archive.read_exact_at(&mut bytes, offset)?;
    Ok(bytes)
}

fn fault(kind: &str, message: &str) -> Fault {
    Fault { kind: kind.into(), message: message.into() }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => fault("truncated", "the archive is cut short"),
            _ => fault("malformed", &error.to_string()),
        }
    }
}
