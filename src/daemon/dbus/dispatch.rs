//! Routes calls in order, merges neighbouring writes, and gathers what must be sent.

use zbus::Message;
use zbus::message::{Flags, Header, Type};

use super::error::{CallError, CallResult};
use super::interface::{Call, Handler, Interface, Method, sender};
use super::object::Object;
use super::owners::Owners;
use super::signals::Announcer;
use super::tree::interfaces_of;
use crate::api::{BUS_NAME, ROOT_PATH};
use crate::daemon::service::Daemon;
use crate::model::panel::Reason;
use crate::util::{quoted, shortened, suggestion};

const MAX_CALL_BYTES: usize = 1 << 20;
/// A system bus throws out whoever sends it more than 32 MiB.
const MAX_REPLY_BYTES: usize = 30 << 20;
const MAX_ERROR_CHARS: usize = 200_000;

/// Stands between the bus and the daemon.
pub struct Dispatcher {
    /// Writes that are waiting for the wire, with what each is told if the wire works.
    staged: Vec<(Message, CallResult<()>)>,
    outbox: Vec<Message>,
    announcer: Announcer,
    owners: Owners,
}

impl Dispatcher {
    pub fn new(daemon: &Daemon) -> Self {
        Self {
            staged: Vec::new(),
            outbox: Vec::new(),
            announcer: Announcer::new(daemon),
            owners: Owners::default(),
        }
    }

    /// Takes one message. Its reply waits in [`Dispatcher::take_messages`].
    pub fn receive(&mut self, daemon: &mut Daemon, message: Message) {
        if message.message_type() == Type::MethodCall {
            self.call(daemon, &message);
        } else if let Some(client) = self.owners.departure(&message) {
            self.flush_writes(daemon);
            let now = daemon.now();
            daemon.engine_mut().client_left(&client, now);
            _ = daemon.driver.flush();
        }
    }

    /// Puts the staged writes on the wire, and gives the replies and then the signals.
    pub fn take_messages(&mut self, daemon: &mut Daemon) -> Vec<Message> {
        self.flush_writes(daemon);
        self.announcer.announce(daemon, &mut self.outbox);
        self.owners.drop_idle(daemon.engine(), &mut self.outbox);
        std::mem::take(&mut self.outbox)
    }

    fn call(&mut self, daemon: &mut Daemon, message: &Message) {
        let header = message.header();
        let call = prepare(daemon, message, &header);
        match call {
            Ok(call) => self.run(daemon, message, &call),
            Err(error) => {
                self.flush_writes(daemon);
                self.answer(&header, Err(error));
            }
        }
        if daemon.engine().has_owners() {
            self.owners
                .watch(sender(&header), daemon.engine(), &mut self.outbox);
        }
    }

    fn run(&mut self, daemon: &mut Daemon, message: &Message, call: &Call) {
        match call.method.handler {
            Handler::Write(write) => self
                .staged
                .push((message.clone(), write(daemon.engine_mut(), call))),
            Handler::Read(read) => {
                // Nothing may see a write that could still be taken back.
                self.flush_writes(daemon);
                self.answer(call.header, read(daemon, call));
            }
            Handler::Act(act) => {
                self.flush_writes(daemon);
                // A layer's signals must not follow the reply that closes it.
                self.announcer.announce(daemon, &mut self.outbox);
                let result = act(daemon, call);
                _ = daemon.driver.flush();
                self.answer(call.header, result);
            }
        }
    }

    /// Puts the staged writes on the wire, and answers each.
    fn flush_writes(&mut self, daemon: &mut Daemon) {
        if self.staged.is_empty() {
            return;
        }
        let sent = if daemon.engine().has_staged() {
            daemon.driver.flush()
        } else {
            Ok(())
        };
        for (message, staged) in std::mem::take(&mut self.staged) {
            let header = message.header();
            let result = staged.and_then(|()| sent.as_ref().map_err(CallError::from).copied());
            if wants_reply(&header) {
                self.answer(
                    &header,
                    result.and_then(|()| Ok(Message::method_return(&header).build(&())?)),
                );
            }
        }
    }

    fn answer(&mut self, header: &Header, result: CallResult<Message>) {
        if !wants_reply(header) {
            return;
        }
        let error = match result {
            Ok(reply) if reply.body().len() <= MAX_REPLY_BYTES => return self.outbox.push(reply),
            Ok(_) => Reason::LimitExceeded
                .because("the answer is too large for the bus; use a smaller config")
                .into(),
            Err(error) => error,
        };
        let message = shortened(&error.message, MAX_ERROR_CHARS).replace('\0', "\\0");
        self.outbox
            .extend(Message::error(header, error.name.as_str()).build(&message));
    }
}

fn wants_reply(header: &Header) -> bool {
    !header.primary().flags().contains(Flags::NO_REPLY_EXPECTED)
}

/// Finds the call's method, and refuses a call that may not be made.
fn prepare<'a>(daemon: &Daemon, message: &Message, header: &'a Header<'a>) -> CallResult<Call<'a>> {
    let object = Object::at(daemon, header.path().map_or("", |path| path.as_str()));
    let interfaces = interfaces_of(object, daemon.simulator.is_some());
    let method = route(object, interfaces, header)?;
    let call = Call {
        header,
        body: message.body(),
        object,
        interfaces,
        method,
        now: daemon.now(),
    };
    if call.body.len() > MAX_CALL_BYTES {
        return Err(Reason::LimitExceeded
            .because(format!(
                "a call may carry {MAX_CALL_BYTES} bytes; send less"
            ))
            .into());
    }
    if call.method.inputs.is_empty() && !call.body.is_empty() {
        return Err(call.wrong_arguments());
    }
    if !matches!(method.handler, Handler::Read(_))
        && object.belongs_to_another(daemon, || call.sender())
    {
        return Err(Reason::NotOwner
            .because("only the client that opened a layer may change it; open your own")
            .into());
    }
    Ok(call)
}

fn route(
    object: Object,
    all: &[&'static Interface],
    header: &Header,
) -> CallResult<&'static Method> {
    let wanted = header.interface().map(|name| name.as_str());
    let member = header.member().map_or("", |name| name.as_str());
    let interfaces = || {
        all.iter()
            .filter(|interface| wanted.is_none_or(|wanted| wanted == interface.name))
    };
    let methods = || interfaces().flat_map(|interface| interface.methods);
    methods().find(|method| method.name == member).ok_or_else(|| match wanted {
        _ if object == Object::Bare => CallError::standard(
            "UnknownObject",
            format!("nothing is at this path; use {ROOT_PATH}, or if it was a layer that has gone, open another"),
        ),
        Some(wanted) if interfaces().next().is_none() => {
            let simulator = wanted == format!("{BUS_NAME}.Simulator");
            let others = suggestion(wanted, all.iter().map(|interface| interface.name));
            let fix = if simulator { "start segmentd with --simulate".to_owned() } else { others };
            CallError::standard("UnknownInterface", format!("this object has no interface {}; {fix}", quoted(wanted)))
        }
        _ => {
            let fix = suggestion(member, methods().map(|method| method.name));
            CallError::standard("UnknownMethod", format!("there is no method {}; {fix}", quoted(member)))
        }
    })
}
