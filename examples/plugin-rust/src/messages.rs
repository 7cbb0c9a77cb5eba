//! The messages of plugins/plugin.proto, less the fields that this plugin has no use for.

use prost::{Enumeration, Message};

#[derive(Message)]
pub struct DescribeResponse {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(string, tag = "2")]
    pub version: String,
    #[prost(string, tag = "3")]
    pub description: String,
    #[prost(string, repeated, tag = "4")]
    pub extensions: Vec<String>,
    #[prost(message, repeated, tag = "5")]
    pub magic: Vec<Magic>,
}

#[derive(Message)]
pub struct Magic {
    #[prost(uint32, tag = "1")]
    pub offset: u32,
    #[prost(bytes = "vec", tag = "2")]
    pub bytes: Vec<u8>,
}

#[derive(Message)]
pub struct ReadRequest {
    #[prost(uint64, tag = "1")]
    pub archive_size: u64,
    #[prost(bool, tag = "2")]
    pub skip_content: bool,
}

#[derive(Message)]
pub struct ReadResponse {
    #[prost(message, optional, tag = "1")]
    pub fault: Option<Fault>,
}

#[derive(Message)]
pub struct Fault {
    #[prost(string, tag = "1")]
    pub kind: String,
    #[prost(string, tag = "3")]
    pub message: String,
}

#[derive(Message)]
pub struct Entry {
    #[prost(bytes = "vec", tag = "1")]
    pub name: Vec<u8>,
    #[prost(enumeration = "Type", tag = "2")]
    pub r#type: i32,
    #[prost(uint32, tag = "3")]
    pub mode: u32,
    #[prost(uint64, tag = "4")]
    pub size: u64,
    #[prost(bytes = "vec", tag = "5")]
    pub link: Vec<u8>,
    #[prost(uint32, tag = "6")]
    pub features: u32,
}

/// The feature of an entry whose mode of 0 is meant.
pub const NO_PERMISSIONS: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Enumeration)]
pub enum Type {
    File = 0,
    Directory = 1,
    Symlink = 2,
    Device = 4,
    Fifo = 5,
    Other = 6,
}
