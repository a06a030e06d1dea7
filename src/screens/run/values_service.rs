//! Serves `io.segmentd1.Values`.

use std::collections::BTreeMap;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::{LocalBoxStream, pending};
use serde::Serialize;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;
use tokio::time::timeout;
use zbus::fdo::{RequestNameFlags, RequestNameReply};
use zbus::message::{Flags, Type};
use zbus::wire::DynamicType;
use zbus::{Connection, MatchRule, Message, MessageStream, Variant};

use super::daemon::GlassOrder;
use crate::api::{Client, ClientError, SCREENS_NAME, SCREENS_PATH, buffered};
use crate::screens::countdown::Phase;
use crate::screens::state::{CurrentValues, Event, UnknownValue};
use crate::screens::values::Setting;
use crate::util::LogLine;
use crate::util::time::{Moment, monotonic_now};

/// A reply waits no longer than this for its change to be on the glass.
const FOR_THE_GLASS: Duration = Duration::from_millis(500);
const INTERFACE: &str = "io.segmentd1.Values";
const INTROSPECTION: &str = include_str!("values_service.xml");

/// A call that is refused, with the error's name.
struct Refusal(&'static str, String);

pub struct ValuesService {
    connection: Connection,
    pub calls: LocalBoxStream<'static, Message>,
    has_name: bool,
    outbox: Vec<Message>,
    /// The end of the program waits for these.
    pub sending: JoinSet<()>,
}

impl From<UnknownValue> for Refusal {
    fn from(error: UnknownValue) -> Self {
        Self("io.segmentd1.Error.UnknownName", error.0)
    }
}

impl From<zbus::Error> for Refusal {
    fn from(error: zbus::Error) -> Self {
        let why = format!("call Get(s name), Set(s name, s value) or Describe(): {error}");
        Self("org.freedesktop.DBus.Error.InvalidArgs", why)
    }
}

fn describe(setting: &Setting, now: Moment) -> BTreeMap<&'static str, Variant<'static>> {
    let mut facts = BTreeMap::from([
        ("kind", Variant::new(setting.noun())),
        ("value", Variant::new(setting.text(now))),
    ]);
    match setting {
        Setting::Number(dial) => {
            facts.insert("min", dial.at(0).number().into());
            facts.insert("max", dial.at(dial.last_position).number().into());
            facts.insert("step", dial.step.into());
        }
        Setting::Time { step, .. } => _ = facts.insert("step", f64::from(*step).into()),
        Setting::Switch(_) => {}
        Setting::Choice { choices, .. } => {
            let names: Vec<String> = choices.iter().map(|choice| choice.name.clone()).collect();
            facts.insert("choices", Variant::new(names));
        }
        Setting::Timer(timer) => {
            facts.insert("running", timer.end().is_some().into());
            facts.insert("paused", matches!(timer.phase, Phase::Paused(_)).into());
            facts.extend(timer.step.map(|step| ("step", step.as_secs_f64().into())));
        }
    }
    facts
}

/// Our object, or the way down to it.
fn introspect(path: &str) -> String {
    let below = SCREENS_PATH.strip_prefix(path.trim_end_matches('/'));
    match below.and_then(|below| below.strip_prefix('/')?.split('/').next()) {
        _ if path == SCREENS_PATH => INTROSPECTION.to_owned(),
        Some(child) => format!("<node><node name=\"{child}\"/></node>"),
        None => "<node/>".to_owned(),
    }
}

/// A `Set` that will be taken becomes the `event`.
fn reply_to(call: &Message, values: &CurrentValues, event: &mut Event) -> Result<Message, Refusal> {
    let now = monotonic_now();
    let header = call.header();
    let body = call.body();
    let path = header.path().map_or("", |path| path.as_str());
    let reply = Message::method_return(&header);
    let interface = header.interface().map_or(INTERFACE, |name| name.as_str());
    Ok(
        match (interface, header.member().map_or("", |name| name.as_str())) {
            ("org.freedesktop.DBus.Peer", "Ping") => reply.build(&())?,
            ("org.freedesktop.DBus.Introspectable", "Introspect") => {
                reply.build(&introspect(path))?
            }
            _ if path != SCREENS_PATH => {
                return Err(Refusal(
                    "org.freedesktop.DBus.Error.UnknownObject",
                    format!("the only object is {SCREENS_PATH}"),
                ));
            }
            (INTERFACE, "Get") => {
                let id = values.find(body.deserialize()?)?;
                reply.build(&values[id.0].setting.text(now))?
            }
            (INTERFACE, "Set") => {
                let (name, text): (&str, &str) = body.deserialize()?;
                let id = values.find(name)?;
                if let Err(why) = values[id.0].setting.with_text(text, now) {
                    return Err(Refusal(
                        "io.segmentd1.Error.InvalidValue",
                        format!("{name}: {why}"),
                    ));
                }
                *event = Event::Set(id, text.to_owned());
                reply.build(&())?
            }
            (INTERFACE, "Describe") => {
                let values = values
                    .iter()
                    .map(|value| (&value.name, describe(&value.setting, now)));
                reply.build(&values.collect::<BTreeMap<_, _>>())?
            }
            _ => {
                return Err(Refusal(
                    "org.freedesktop.DBus.Error.UnknownMethod",
                    format!("{INTERFACE} has Get, Set and Describe"),
                ));
            }
        },
    )
}

impl ValuesService {
    /// Goes on without the name if it cannot be had, and says so. It never takes over from one that only restarts.
    pub async fn start(client: &Client) -> Result<Self, ClientError> {
        let mut service = Self {
            connection: client.connection.clone(),
            calls: pending().boxed_local(),
            has_name: false,
            outbox: Vec::new(),
            sending: JoinSet::new(),
        };
        // The demo has no bus.
        if !service.connection.is_bus() {
            return Ok(service);
        }
        let rule = MatchRule::builder().msg_type(Type::MethodCall).build()?;
        let calls = MessageStream::for_match_rule(rule, &service.connection, None).await?;
        service.calls = buffered(calls.filter_map(|call| std::future::ready(call.ok())));
        let (bus, name) = (client.bus().await?, SCREENS_NAME.try_into()?);
        let why = match bus.request_name(name, RequestNameFlags::DO_NOT_QUEUE).await {
            Ok(RequestNameReply::PrimaryOwner) => {
                service.has_name = true;
                return Ok(service);
            }
            Ok(_) => "another screens has it".to_owned(),
            Err(error) => error.to_string(),
        };
        LogLine::Warning(format!(
            "going on without the name {SCREENS_NAME}, so no program can reach these values: {why}"
        ))
        .write();
        Ok(service)
    }

    /// Gives what the core must be told of it.
    pub fn answer(&mut self, call: &Message, values: &CurrentValues) -> Event {
        let mut event = Event::Tick;
        let reply = reply_to(call, values, &mut event)
            .or_else(|Refusal(name, why)| Message::error(&call.header(), name).build(&why));
        if !call
            .primary_header()
            .flags()
            .contains(Flags::NO_REPLY_EXPECTED)
        {
            self.outbox.extend(reply);
        }
        event
    }

    pub fn announce(&mut self, signal: &str, body: &(impl Serialize + DynamicType)) {
        // Without the name, the bus's policy would not keep others from hearing it.
        if self.has_name {
            self.outbox
                .extend(Message::signal(SCREENS_PATH, INTERFACE, signal).build(body));
        }
    }

    /// Sends the replies and signals so far, once the daemon has the orders so far.
    pub fn send_after(&mut self, glass: &mpsc::UnboundedSender<GlassOrder>) {
        if !self.outbox.is_empty() {
            let (confirmation, painted) = oneshot::channel();
            _ = glass.send(GlassOrder::Confirm(confirmation));
            let messages = std::mem::take(&mut self.outbox);
            let connection = self.connection.clone();
            while self.sending.try_join_next().is_some() {}
            self.sending.spawn_local(async move {
                _ = timeout(FOR_THE_GLASS, painted).await;
                // A bus that has gone is found by the daemon's task.
                _ = connection.send_all(&messages).await;
            });
        }
    }
}
