//! Hears when a client that holds a layer or the probe leaves the bus. Other clients never wake the daemon.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use zbus::Message;
use zbus::message::{Flags, Type};

use super::connection::call_the_bus;
use crate::daemon::engine::{ClientId, Engine};

/// The clients that the bus is to tell us about.
#[derive(Default)]
pub struct Owners {
    /// With the serial of the call that asked whether it is still there.
    watched: BTreeMap<ClientId, NonZeroU32>,
}

fn match_rule(change: &str, client: &ClientId) -> zbus::Result<Message> {
    let rule = format!(
        "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='{}'",
        client.0
    );
    call_the_bus(change)
        .with_flags(Flags::NO_REPLY_EXPECTED)
        .build(&rule)
}

impl Owners {
    /// Asks the bus to tell when this client leaves, if it holds anything.
    pub fn watch(&mut self, client: ClientId, engine: &Engine, outbox: &mut Vec<Message>) {
        if client.0.is_empty()
            || self.watched.contains_key(&client)
            || !engine.holds_anything(&client)
        {
            return;
        }
        // It may have left before the rule is in place, so ask as well.
        if let Ok(question) = call_the_bus("GetNameOwner").build(&&*client.0) {
            outbox.extend(match_rule("AddMatch", &client));
            self.watched
                .insert(client, question.primary_header().serial_num());
            outbox.push(question);
        }
    }

    /// Stops watching the clients that hold nothing any more.
    pub fn drop_idle(&mut self, engine: &Engine, outbox: &mut Vec<Message>) {
        self.watched.retain(|client, _| {
            let holds = engine.holds_anything(client);
            if !holds {
                outbox.extend(match_rule("RemoveMatch", client));
            }
            holds
        });
    }

    /// The client that has left, if that is what this message says.
    pub fn departure(&self, message: &Message) -> Option<ClientId> {
        let header = message.header();
        header
            .sender()
            .filter(|sender| sender.as_str() == "org.freedesktop.DBus")?;
        if message.message_type() == Type::Error {
            return self
                .watched
                .iter()
                .find(|(_, serial)| header.reply_serial() == Some(**serial))
                .map(|(client, _)| client.clone());
        }
        header
            .member()
            .filter(|member| member.as_str() == "NameOwnerChanged")?;
        let (name, _, new_owner): (String, String, String) = message.body().deserialize().ok()?;
        if !new_owner.is_empty() {
            return None;
        }
        Some(ClientId(name.into()))
    }
}
