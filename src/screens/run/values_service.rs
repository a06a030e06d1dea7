//! Serves `io.segmentd1.Values`.

use std::collections::BTreeMap;

use futures_util::StreamExt;
use futures_util::stream::{LocalBoxStream, pending};
use zbus::fdo::{RequestNameFlags, RequestNameReply};
use zbus::message::{Flags, Type};
use zbus::{Connection, MatchRule, Message, MessageStream, Variant};

use crate::api::{Client, ClientError, SCREENS_NAME, SCREENS_PATH, buffered};
use crate::screens::countdown::Phase;
use crate::screens::state::{State, ValueError};
use crate::screens::values::Setting;
use crate::util::LogLine;
use crate::util::time::Moment;

const INTERFACE: &str = "io.segmentd1.Values";
const INTROSPECTION: &str = include_str!("values_service.xml");

/// What comes from the bus.
pub enum Incoming {
    Call(Message),
    /// The other `screens` has gone, and left us the name.
    NameAcquired,
}

/// A call that is refused, with the error's name.
struct Refusal(&'static str, String);

pub struct ValuesService {
    connection: Connection,
    pub incoming: LocalBoxStream<'static, Incoming>,
    has_name: bool,
    /// Replies and signals wait here until the change is on the glass.
    outbox: Vec<Message>,
}

impl From<ValueError> for Refusal {
    fn from(error: ValueError) -> Self {
        match error {
            ValueError::UnknownName(why) => Self("io.segmentd1.Error.UnknownName", why),
            ValueError::NotAllowed(why) => Self("io.segmentd1.Error.InvalidValue", why),
        }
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

fn answer(call: &Message, state: &mut State, now: Moment) -> Result<Message, Refusal> {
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
                let id = state.find_value(body.deserialize()?)?;
                reply.build(&state.values[id.0].setting.text(now))?
            }
            (INTERFACE, "Set") => {
                let (name, text) = body.deserialize()?;
                state.set_value(name, text, now)?;
                reply.build(&())?
            }
            (INTERFACE, "Describe") => {
                let values = state
                    .values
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
    /// Goes on without the name if it cannot be had, and says so.
    pub async fn start(client: &Client) -> Result<Self, ClientError> {
        let mut service = Self {
            connection: client.connection.clone(),
            incoming: pending().boxed_local(),
            has_name: false,
            outbox: Vec::new(),
        };
        // The demo has no bus.
        if !service.connection.is_bus() {
            return Ok(service);
        }
        let rule = MatchRule::builder().msg_type(Type::MethodCall).build()?;
        let calls = MessageStream::for_match_rule(rule, &service.connection, None).await?;
        let calls = calls.filter_map(|call| std::future::ready(call.ok().map(Incoming::Call)));
        let bus = client.bus().await?;
        let acquired = bus
            .receive_name_acquired_with_args(&[(0, SCREENS_NAME)])
            .await?;
        service.incoming = buffered(futures_util::stream::select(
            calls,
            acquired.map(|_| Incoming::NameAcquired),
        ));
        let why = match bus
            .request_name(SCREENS_NAME.try_into()?, RequestNameFlags::empty())
            .await
        {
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

    pub fn handle(&mut self, incoming: Incoming, state: &mut State, now: Moment) {
        let call = match incoming {
            Incoming::Call(call) => call,
            Incoming::NameAcquired => return self.has_name = true,
        };
        let reply = answer(&call, state, now)
            .or_else(|Refusal(name, why)| Message::error(&call.header(), name).build(&why));
        if !call
            .primary_header()
            .flags()
            .contains(Flags::NO_REPLY_EXPECTED)
        {
            self.outbox.extend(reply);
        }
    }

    pub fn announce(&mut self, name: &str, text: &str) {
        // Without the name, the bus's policy would not keep others from hearing it.
        if self.has_name {
            self.outbox
                .extend(Message::signal(SCREENS_PATH, INTERFACE, "Changed").build(&(name, text)));
        }
    }

    pub async fn flush(&mut self) -> Result<(), ClientError> {
        if !self.outbox.is_empty() {
            self.connection
                .send_all(&std::mem::take(&mut self.outbox))
                .await?;
        }
        Ok(())
    }
}
