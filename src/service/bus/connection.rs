//! Connects to a bus, and takes the name.

use std::io;
use std::num::NonZeroUsize;
use std::os::unix::net::UnixStream;

use futures_util::stream::{self, LocalBoxStream};
use futures_util::{FutureExt, StreamExt};
use zbus::address::transport::{Transport, UnixSocket};
use zbus::connection::Builder;
use zbus::{Address, Connection, Guid, Message, MessageStream};

use super::{BUS_NAME, MERGED_CALLS};

const DO_NOT_QUEUE: u32 = 4;
const PRIMARY_OWNER: u32 = 1;
/// Small, so that in a flood a key's signal does not wait behind hundreds of replies that the bus has yet to read.
const SEND_BUFFER_BYTES: usize = 2048;
const QUEUE: NonZeroUsize = NonZeroUsize::new(MERGED_CALLS).unwrap();

pub struct Bus {
    pub connection: Connection,
    pub messages: LocalBoxStream<'static, zbus::Result<Message>>,
}

impl Bus {
    fn new(messages: MessageStream) -> Self {
        Self { connection: (&messages).into(), messages: messages.boxed_local() }
    }

    /// An error is not lost: the stream ends after it.
    pub fn waiting_message(&mut self) -> Option<Message> {
        self.messages.next().now_or_never()??.ok()
    }
}

pub(super) fn call_the_bus(member: &str) -> zbus::message::Builder<'_> {
    Message::method_call("/org/freedesktop/DBus", member)
        .destination("org.freedesktop.DBus")
        .interface("org.freedesktop.DBus")
}

async fn open(address: zbus::Result<Address>) -> zbus::Result<MessageStream> {
    let address = address?;
    let builder = if let Transport::Unix(unix) = address.transport()
        && let UnixSocket::File(path) = unix.path()
    {
        let socket = UnixStream::connect(path)?;
        rustix::net::sockopt::set_socket_send_buffer_size(&socket, SEND_BUFFER_BYTES).map_err(io::Error::from)?;
        Builder::unix_stream(socket)
    } else {
        Builder::address(address)
    };
    builder.max_queued(QUEUE).build_message_stream().await
}

pub async fn connect(session: bool) -> Result<Bus, String> {
    let (address, name, fix) = match session {
        true => (Address::session(), "session", "run it under `dbus-run-session`"),
        false => (Address::system(), "system", "start dbus, or use --session"),
    };
    open(address).await.map(Bus::new).map_err(|error| format!("cannot reach the {name} bus: {error}; {fix}"))
}

/// The daemon's end and a client's end of a connection with no bus between them.
pub async fn connect_privately() -> zbus::Result<(Bus, Connection)> {
    let (ours, theirs) = UnixStream::pair()?;
    let server = Builder::unix_stream(ours).server(Guid::generate()).p2p().build_message_stream();
    let (messages, client) = futures_util::future::try_join(server, Builder::unix_stream(theirs).p2p().build()).await?;
    Ok((Bus::new(messages), client))
}

pub async fn claim_name(bus: &mut Bus) -> Result<(), String> {
    let failed = |error: zbus::Error| format!("cannot own {BUS_NAME}: {error}");
    let request = call_the_bus("RequestName").build(&(BUS_NAME, DO_NOT_QUEUE)).map_err(failed)?;
    bus.connection.send(&request).await.map_err(failed)?;
    // The calls that activated the service arrive before the answer.
    let mut early = Vec::new();
    let answer = loop {
        let message = bus.messages.next().await.ok_or("the bus closed the connection")?.map_err(failed)?;
        if message.header().reply_serial() == Some(request.primary_header().serial_num()) {
            break message;
        }
        early.push(Ok(message));
    };
    let later = std::mem::replace(&mut bus.messages, stream::empty().boxed_local());
    bus.messages = stream::iter(early).chain(later).boxed_local();
    match answer.body().deserialize::<u32>() {
        Ok(PRIMARY_OWNER) => Ok(()),
        Ok(_) => Err(format!("another segmentd owns {BUS_NAME} on this bus; stop it first")),
        Err(_) => Err(format!(
            "{}; install dbus/{BUS_NAME}.conf in /usr/share/dbus-1/system.d \
             and run as root or segmentd, or use --session",
            failed(answer.into())
        )),
    }
}
