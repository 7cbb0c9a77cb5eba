//! A midenpkg format plugin that uses no SDK: it reads cpio archives in the "newc" format.
//!
//!     cargo build --release
//!     midenpkg plugin install target/release/midenpkg-plugin-cpio
//!
//! This file speaks the protocol of docs/plugins.md, on Unix. To add another format, replace cpio.rs.

mod cpio;
mod frames;
mod messages;

use std::{env, error::Error, fs::File, os::fd::FromRawFd, process::ExitCode};

use bytes::Bytes;
use h2::{RecvStream, server::SendResponse};
use http::{HeaderMap, Request, Response};
use prost::Message;
use tokio::net::unix::pipe;

use frames::Frames;
use messages::{ReadRequest, ReadResponse};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A gRPC message starts with a flag for compression and a big-endian length.
const PREFIX_BYTES: usize = 5;

fn main() -> Result<ExitCode> {
    if env::var("MIDENPKG_PLUGIN").as_deref() != Ok("archive-format") {
        eprintln!("This is the midenpkg plugin for cpio. Install it with `midenpkg plugin install`.");
        return Ok(ExitCode::from(2));
    }
    tokio::runtime::Builder::new_current_thread().enable_io().build()?.block_on(serve())?;
    Ok(ExitCode::SUCCESS)
}

async fn serve() -> Result<()> {
    let descriptors = env::var("MIDENPKG_PLUGIN_FILES")?;
    let mut descriptors = descriptors.split(',');
    let mut inherit = || -> Result<File> {
        let descriptor = descriptors.next().ok_or("too few descriptors")?.parse()?;
        // SAFETY: midenpkg opened each of these for this process, and lists it once.
        Ok(unsafe { File::from_raw_fd(descriptor) })
    };
    let (archive, requests, responses, frames) = (inherit()?, inherit()?, inherit()?, inherit()?);
    let link = tokio::io::join(pipe::Receiver::from_file(requests)?, pipe::Sender::from_file(responses)?);

    println!("1|1|pipe|inherited|grpc");
    let mut connection = h2::server::handshake(link).await?;
    let Some(call) = connection.accept().await else { return Ok(()) };
    let (request, respond) = call?;
    // There is only one call. The connection must be polled for its bytes to move.
    let connection = tokio::spawn(async move { while let Some(Ok(_)) = connection.accept().await {} });
    answer(request, respond, &archive, frames).await?;
    Ok(connection.await?)
}

async fn answer(
    mut request: Request<RecvStream>,
    mut respond: SendResponse<Bytes>,
    archive: &File,
    frames: File,
) -> Result<()> {
    let mut body = Vec::new();
    while let Some(chunk) = request.body_mut().data().await {
        body.extend(chunk?);
    }
    let message = body.get(PREFIX_BYTES..).ok_or("a call without a message")?;
    let reply = match request.uri().path() {
        "/midenpkg.plugin.v1.Format/Describe" => cpio::describe().encode_to_vec(),
        "/midenpkg.plugin.v1.Format/Read" => {
            read(ReadRequest::decode(message)?, archive, frames)?.encode_to_vec()
        }
        other => return Err(format!("unknown call {other}").into()),
    };

    let headers = Response::builder().header("content-type", "application/grpc").body(())?;
    let mut stream = respond.send_response(headers, false)?;
    let length = u32::try_from(reply.len())?.to_be_bytes();
    stream.send_data([&[0], &length[..], &reply].concat().into(), false)?;
    let mut trailers = HeaderMap::new();
    trailers.insert("grpc-status", 0.into());
    Ok(stream.send_trailers(trailers)?)
}

fn read(request: ReadRequest, archive: &File, frames: File) -> Result<ReadResponse> {
    let mut frames = Frames::new(frames, request.skip_content);
    let fault = cpio::read(archive, request.archive_size, &mut frames).err();
    frames.end()?; // after a fault too
    Ok(ReadResponse { fault })
}
