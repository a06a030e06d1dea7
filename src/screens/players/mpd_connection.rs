//! MPD's protocol: a command on a line, and lines of `name: value` back.
//!
//! The `mpd_client` crate is not used: it quotes `'` wrongly, and drops the connection at a name that is not UTF-8.

use std::path::{Path, PathBuf};

use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::{TcpStream, UnixStream};

use super::player::PlayerError;
use crate::util::Node;

const USUAL_PORT: u16 = 6600;
const MAX_REPLY_BYTES: u64 = 1 << 20;
const BUFFER_BYTES: usize = 1024;

/// It has no `Debug` or `Display`, so that the password cannot reach a log.
#[derive(Clone, PartialEq)]
pub struct MpdAddress {
    socket: Socket,
    password: Option<String>,
}

#[derive(Clone, PartialEq)]
enum Socket {
    Unix(PathBuf),
    /// `host:port`.
    Tcp(String),
}

trait Stream: AsyncRead + AsyncWrite + Unpin {}
impl<T: AsyncRead + AsyncWrite + Unpin> Stream for T {}

/// One connection, past its greeting and its password.
pub struct MpdConnection(BufReader<Box<dyn Stream>>);

/// The lines of one answer.
pub struct MpdReply(Vec<String>);

fn gone(cause: impl ToString) -> PlayerError {
    PlayerError::Gone(cause.to_string())
}

impl MpdAddress {
    /// No message quotes the text.
    pub fn from_toml(node: Node, folder: &Path) -> Option<Self> {
        const ADVICE: &str = "write a socket such as \"/run/mpd/socket\", or \"host:6600\"; \"password@\" may come first";
        let text = node.string()?;
        let (password, place) = match text.rsplit_once('@') {
            Some((password, place)) if !text.starts_with('/') => (Some(password.to_owned()), place),
            _ => (None, text),
        };
        if place.is_empty() || text.contains(char::is_control) {
            return node.fail(ADVICE);
        }
        let socket = match place.rsplit_once(':') {
            _ if place.contains('/') => Socket::Unix(folder.join(place)),
            Some((_, port)) if port.parse::<u16>().is_ok() => Socket::Tcp(place.to_owned()),
            Some(_) if !place.ends_with(']') => return node.fail(ADVICE),
            _ => Socket::Tcp(format!("{place}:{USUAL_PORT}")),
        };
        Some(Self { socket, password })
    }

    /// A wrong password gives [`PlayerError::Refused`].
    pub async fn connect(&self) -> Result<MpdConnection, PlayerError> {
        let stream: Box<dyn Stream> = match &self.socket {
            Socket::Unix(path) => Box::new(UnixStream::connect(path).await.map_err(gone)?),
            Socket::Tcp(host) => Box::new(TcpStream::connect(host).await.map_err(gone)?),
        };
        let mut connection = MpdConnection(BufReader::with_capacity(BUFFER_BYTES, stream));
        connection.reply().await?;
        if let Some(password) = &self.password {
            let sent = connection.call(&["password", password]).await;
            if let Err(PlayerError::Refused(_)) = sent {
                let advice = "the password is wrong; correct it, and reload screens";
                return Err(PlayerError::Refused(advice.into()));
            }
            sent?;
        }
        Ok(connection)
    }
}

impl MpdConnection {
    /// `words` are a command and its arguments.
    pub async fn call(&mut self, words: &[&str]) -> Result<MpdReply, PlayerError> {
        let mut line = words[0].to_owned();
        for argument in &words[1..] {
            line += &format!(
                " \"{}\"",
                argument.replace('\\', "\\\\").replace('"', "\\\"")
            );
        }
        if line.contains(['\n', '\0']) {
            return Err(PlayerError::Refused("an address must be one line".into()));
        }
        line.push('\n');
        self.0.write_all(line.as_bytes()).await.map_err(gone)?;
        self.reply().await
    }

    async fn reply(&mut self) -> Result<MpdReply, PlayerError> {
        let mut reader = (&mut self.0).take(MAX_REPLY_BYTES);
        let mut lines = Vec::new();
        loop {
            let mut bytes = Vec::new();
            reader.read_until(b'\n', &mut bytes).await.map_err(gone)?;
            if bytes.pop() != Some(b'\n') {
                return Err(gone("it has closed the connection, or is no MPD"));
            }
            let line = String::from_utf8_lossy(&bytes).into_owned();
            if line == "OK" || line.starts_with("OK MPD ") {
                return Ok(MpdReply(lines));
            }
            if let Some(refusal) = line.strip_prefix("ACK ") {
                let (_, why) = refusal.split_once("} ").unwrap_or(("", refusal));
                return Err(PlayerError::Refused(why.to_owned()));
            }
            lines.push(line);
        }
    }
}

impl MpdReply {
    /// The value of each line of this name.
    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0
            .iter()
            .filter_map(move |line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    /// The value of the first line of this name.
    pub fn find(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }
}
