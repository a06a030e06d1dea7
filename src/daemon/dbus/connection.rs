//! Connects to a bus, and takes the name.

use std::num::NonZeroUsize;
use std::os::unix::net::UnixStream;
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::stream::{self, LocalBoxStream};
use futures_util::{FutureExt, StreamExt};
use zbus::connection::Builder;
use zbus::{Address, Connection, Guid, Message, MessageStream};

use crate::api::BUS_NAME;
use crate::api::socket::builder_for;
use crate::daemon::error::ServiceError;

/// The most calls that share one write, and the most that wait in memory.
pub const MERGED_CALLS: usize = 16;
/// A bus that takes nothing for this long is as good as gone.
pub const BUS_TIMEOUT: Duration = Duration::from_secs(10);
const DO_NOT_QUEUE: u32 = 4;
const PRIMARY_OWNER: u32 = 1;
/// Small, so that in a flood a key's signal does not wait behind hundreds of replies that the bus has yet to read.
const SEND_BUFFER_BYTES: usize = 2048;
const QUEUE: NonZeroUsize = NonZeroUsize::new(MERGED_CALLS).unwrap();

/// The daemon's connection, and all that arrives on it.
pub struct Bus {
    pub connection: Connection,
    pub messages: LocalBoxStream<'static, zbus::Result<Message>>,
}

impl Bus {
    fn new(messages: MessageStream) -> Self {
        Self {
            connection: (&messages).into(),
            messages: messages.boxed_local(),
        }
    }

    pub async fn send(&self, messages: &[Message]) -> Result<(), ServiceError> {
        match tokio::time::timeout(BUS_TIMEOUT, self.connection.send_all(messages)).await {
            Ok(sent) => Ok(sent?),
            Err(_) => Err(ServiceError::BusDeaf(BUS_TIMEOUT)),
        }
    }

    pub fn poll_message(&mut self, context: &mut Context) -> Poll<Result<Message, ServiceError>> {
        self.messages
            .poll_next_unpin(context)
            .map(|next| Ok(next.ok_or(ServiceError::BusClosed)??))
    }

    /// A message that has already come. An error is not lost: the stream ends after it.
    pub fn waiting_message(&mut self) -> Option<Message> {
        self.messages.next().now_or_never()??.ok()
    }
}

/// Starts a call to the bus itself.
pub(super) fn call_the_bus(member: &str) -> zbus::message::Builder<'_> {
    Message::method_call("/org/freedesktop/DBus", member)
        .destination("org.freedesktop.DBus")
        .interface("org.freedesktop.DBus")
}

async fn open(address: zbus::Result<Address>) -> zbus::Result<MessageStream> {
    let builder = builder_for(address?, Some(SEND_BUFFER_BYTES));
    builder.max_queued(QUEUE).build_message_stream().await
}

pub async fn connect(session: bool) -> Result<Bus, ServiceError> {
    let messages = if session {
        open(Address::session())
            .await
            .map_err(ServiceError::NoSessionBus)?
    } else {
        open(Address::system())
            .await
            .map_err(ServiceError::NoSystemBus)?
    };
    Ok(Bus::new(messages))
}

/// The daemon's end and a client's end of a connection with no bus between them.
pub async fn connect_privately() -> zbus::Result<(Bus, Connection)> {
    let (ours, theirs) = UnixStream::pair()?;
    let server = Builder::unix_stream(ours)
        .server(Guid::generate())
        .p2p()
        .build_message_stream();
    let (messages, client) =
        futures_util::future::try_join(server, Builder::unix_stream(theirs).p2p().build()).await?;
    Ok((Bus::new(messages), client))
}

/// Other messages keep their turn: the calls that activated the service arrive before the answer.
async fn ask(bus: &mut Bus, question: Message) -> Result<Message, ServiceError> {
    bus.connection.send(&question).await?;
    let mut early = Vec::new();
    let answer = loop {
        let message = bus.messages.next().await.ok_or(ServiceError::BusClosed)??;
        if message.header().reply_serial() == Some(question.primary_header().serial_num()) {
            break message;
        }
        early.push(Ok(message));
    };
    let later = std::mem::replace(&mut bus.messages, stream::empty().boxed_local());
    bus.messages = stream::iter(early).chain(later).boxed_local();
    Ok(answer)
}

/// Fails if another daemon has the name, before any pin is touched.
pub async fn require_free_name(bus: &mut Bus) -> Result<(), ServiceError> {
    let answer = ask(bus, call_the_bus("NameHasOwner").build(&BUS_NAME)?).await?;
    if answer.body().deserialize().unwrap_or(false) {
        Err(ServiceError::NameTaken)
    } else {
        Ok(())
    }
}

/// Comes last at the start, since owning the name tells clients that the panel is ready.
pub async fn claim_name(bus: &mut Bus) -> Result<(), ServiceError> {
    let answer = ask(
        bus,
        call_the_bus("RequestName").build(&(BUS_NAME, DO_NOT_QUEUE))?,
    )
    .await?;
    match answer.body().deserialize::<u32>() {
        Ok(PRIMARY_OWNER) => Ok(()),
        Ok(_) => Err(ServiceError::NameTaken),
        Err(_) => Err(ServiceError::NameRefused(answer.into())),
    }
}
