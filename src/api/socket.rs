//! The socket to a bus, for a program that mostly sleeps.
//!
//! zbus's own always listens for room to write, so the process wakes each time that the bus has read a message. This
//! one listens for room only while it has none. Messages that are sent together go in one write, and wake the bus once.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::net::Shutdown;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::path::Path;

use tokio::io::{AsyncReadExt, BufReader};
use tokio::net::unix::pipe::Receiver;
use zbus::Address;
use zbus::address::transport::{Transport, UnixSocket};
use zbus::connection::Builder;
use zbus::connection::socket::{BoxedSplit, ReadHalf, WriteHalf};
use zbus::export::async_trait::async_trait;

/// A pipe's end is the one tokio type that listens for input alone.
#[derive(Debug)]
struct SocketReader(BufReader<Receiver>);

#[derive(Debug)]
struct SocketWriter(BufWriter<UnixStream>);

impl SocketWriter {
    /// Tries at once, and waits for room only if there is none.
    async fn with_room<T>(
        &mut self,
        mut write: impl FnMut(&mut BufWriter<UnixStream>) -> io::Result<T>,
    ) -> io::Result<T> {
        loop {
            match write(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                result => return result,
            }
            let listening = tokio::net::UnixStream::from_std(self.0.get_ref().try_clone()?)?;
            listening.writable().await?;
        }
    }
}

#[async_trait]
impl ReadHalf for SocketReader {
    async fn recvmsg(&mut self, buffer: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
        let count = self.0.read(buffer).await?;
        Ok((count, Vec::new()))
    }
}

#[async_trait]
impl WriteHalf for SocketWriter {
    async fn sendmsg(&mut self, bytes: &[u8], _: &[BorrowedFd<'_>]) -> io::Result<usize> {
        self.with_room(|socket| socket.write(bytes)).await
    }

    async fn flush(&mut self) -> io::Result<()> {
        self.with_room(BufWriter::flush).await
    }

    fn can_resume_writes(&self) -> bool {
        true
    }

    async fn close(&mut self) -> io::Result<()> {
        self.0.get_ref().shutdown(Shutdown::Both)
    }
}

fn split(socket: UnixStream) -> io::Result<BoxedSplit> {
    socket.set_nonblocking(true)?;
    let receiver = Receiver::from_owned_fd_unchecked(socket.try_clone()?.into())?;
    let input = SocketReader(BufReader::new(receiver));
    let output = SocketWriter(BufWriter::new(socket));
    Ok(BoxedSplit::new(Box::new(input), Box::new(output)))
}

/// Other kinds of address are left to zbus, and so is saying why one cannot be reached.
pub fn builder_for(address: Address, send_buffer_bytes: Option<usize>) -> Builder<'static> {
    if let Transport::Unix(unix) = address.transport()
        && let UnixSocket::File(path) = unix.path()
        && let Ok(halves) = connect(path, send_buffer_bytes)
    {
        return Builder::socket(halves);
    }
    Builder::address(address)
}

fn connect(path: &Path, send_buffer_bytes: Option<usize>) -> io::Result<BoxedSplit> {
    let socket = UnixStream::connect(path)?;
    if let Some(bytes) = send_buffer_bytes {
        rustix::net::sockopt::set_socket_send_buffer_size(&socket, bytes)?;
    }
    split(socket)
}

#[cfg(test)]
mod tests {
    use futures_util::StreamExt;
    use futures_util::future::{join, try_join};
    use zbus::{Guid, Message};

    use super::*;

    #[tokio::test]
    async fn a_message_larger_than_the_socket_goes_whole_both_ways_and_the_end_is_seen() {
        let (ours, theirs) = UnixStream::pair().unwrap();
        let client = Builder::socket(split(ours).unwrap())
            .p2p()
            .build_message_stream();
        let server = Builder::unix_stream(theirs)
            .server(Guid::generate())
            .p2p()
            .build_message_stream();
        let (mut at_client, mut at_server) = try_join(client, server).await.unwrap();
        let client = zbus::Connection::from(&at_client);
        let server = zbus::Connection::from(&at_server);
        let text: String = (0..400_000).map(|number| number.to_string()).collect();
        let message = Message::signal("/a", "a.b", "C").build(&text).unwrap();

        for (sender, arrivals) in [(&client, &mut at_server), (&server, &mut at_client)] {
            let (sent, arrived) = join(sender.send(&message), arrivals.next()).await;
            sent.unwrap();
            assert!(
                arrived
                    .unwrap()
                    .unwrap()
                    .body()
                    .deserialize::<String>()
                    .unwrap()
                    == text
            );
        }
        server.close().await.unwrap();
        assert!(!matches!(at_client.next().await, Some(Ok(_))));
    }
}
