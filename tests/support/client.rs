//! A blocking D-Bus client. The benchmark uses this too.

use std::num::NonZeroUsize;

use futures_util::StreamExt;
use serde::Serialize;
use serde::de::DeserializeOwned;
use zbus::message::Flags;
use zbus::wire::{DynamicType, Type};
use zbus::{Connection, Message, MessageStream, OwnedVariant};

use super::bus::{Bus, PATIENCE};

pub const NAME: &str = "io.segmentd1";
pub const ROOT: &str = "/io/segmentd1";

pub struct Client {
    connection: Connection,
    messages: MessageStream,
    /// Signals that came while a reply was awaited.
    signals: std::collections::VecDeque<Message>,
    runtime: tokio::runtime::Runtime,
}

fn qualified(interface: &str) -> String {
    match interface {
        "Peer" | "Properties" | "Introspectable" => format!("org.freedesktop.DBus.{interface}"),
        _ => format!("{NAME}.{interface}"),
    }
}

/// `member` is as in `"Display.SetText"`.
pub fn request<'a>(path: &'a str, member: &'a str) -> zbus::message::Builder<'a> {
    let (interface, member) = member.split_once('.').unwrap();
    Message::method_call(path, member)
        .destination(NAME)
        .interface(qualified(interface))
}

pub fn bus_request(member: &str) -> zbus::message::Builder<'_> {
    let bus = "org.freedesktop.DBus";
    Message::method_call("/org/freedesktop/DBus", member)
        .destination(bus)
        .interface(bus)
}

pub fn unanswered(member: &str, arguments: &(impl Serialize + DynamicType)) -> Message {
    request(ROOT, member)
        .with_flags(Flags::NO_REPLY_EXPECTED)
        .build(arguments)
        .unwrap()
}

impl Client {
    pub fn connect(bus: &Bus) -> Self {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .unwrap();
        let builder = zbus::connection::Builder::address(bus.address.as_str())
            .max_queued(NonZeroUsize::new(1024).unwrap());
        let messages = runtime.block_on(builder.build_message_stream()).unwrap();
        Self {
            connection: (&messages).into(),
            messages,
            signals: Default::default(),
            runtime,
        }
    }

    pub fn send(&self, messages: &[Message]) {
        self.runtime
            .block_on(self.connection.send_all(messages))
            .unwrap();
    }

    pub fn receive(&mut self) -> Message {
        let next = async { tokio::time::timeout(PATIENCE, self.messages.next()).await };
        self.runtime
            .block_on(next)
            .expect("a message in time")
            .unwrap()
            .unwrap()
    }

    /// An error is its name and its message.
    pub fn exchange(&mut self, call: Message) -> Result<Message, String> {
        let serial = Some(call.primary_header().serial_num());
        self.send(&[call]);
        loop {
            let message = self.receive();
            let header = message.header();
            match header.error_name() {
                Some(name) if header.reply_serial() == serial => {
                    return Err(format!(
                        "{name}: {}",
                        message.body().deserialize::<String>().unwrap()
                    ));
                }
                None if header.reply_serial() == serial => return Ok(message.clone()),
                _ => self
                    .signals
                    .extend(header.member().is_some().then(|| message.clone())),
            }
        }
    }

    pub fn try_at(
        &mut self,
        path: &str,
        member: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Result<Message, String> {
        self.exchange(request(path, member).build(arguments).unwrap())
    }

    #[track_caller]
    pub fn call(&mut self, member: &str, arguments: &(impl Serialize + DynamicType)) -> Message {
        self.try_at(ROOT, member, arguments).unwrap()
    }

    #[track_caller]
    pub fn ask<T: DeserializeOwned + Type>(
        &mut self,
        member: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> T {
        self.call(member, arguments).body().deserialize().unwrap()
    }

    /// `name` is as in `"Device.Health"`.
    pub fn property<T: TryFrom<OwnedVariant, Error: std::fmt::Debug>>(&mut self, name: &str) -> T {
        let (interface, name) = name.split_once('.').unwrap();
        self.ask::<OwnedVariant>("Properties.Get", &(qualified(interface), name))
            .try_into()
            .unwrap()
    }

    pub fn call_the_bus(
        &mut self,
        member: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Message {
        self.exchange(bus_request(member).build(arguments).unwrap())
            .unwrap()
    }

    pub fn subscribe(&mut self, interface: &str) {
        self.call_the_bus(
            "AddMatch",
            &format!("type='signal',interface='{}'", qualified(interface)),
        );
    }

    /// The next signal that is not the bus's own.
    pub fn signal(&mut self) -> Message {
        loop {
            let message = self.signals.pop_front().unwrap_or_else(|| self.receive());
            if message
                .header()
                .interface()
                .is_some_and(|name| name != "org.freedesktop.DBus")
            {
                return message;
            }
        }
    }
}
