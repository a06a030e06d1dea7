//! `segmentctl screens` with stand-ins for BlueZ and shairport-sync, written from their D-Bus documentation.

use std::collections::HashMap;
use std::sync::mpsc;

use zbus::{Message, ObjectPath, Variant};

use crate::bus::{PATIENCE, Process, wait_until};
use crate::client::Client;
use crate::panel::{CTL, Panel};
use crate::players::SCREENS;
use crate::screens::{CLOCK_RADIO, run_screens};

type Properties = HashMap<&'static str, Variant<'static>>;

/// Answers each call on a thread that ends with the bus. Gives the calls, as `PATH MEMBER`.
fn serve(
    panel: &Panel,
    name: &str,
    mut answer: impl FnMut(&Message, &str) -> Message + Send + 'static,
) -> mpsc::Receiver<String> {
    let (sender, calls) = mpsc::channel();
    let mut service = Client::connect(&panel.bus);
    service.call_the_bus("RequestName", &(name, 0_u32));
    std::thread::spawn(move || {
        loop {
            let call = service.receive();
            let header = call.header();
            if call.message_type() == zbus::message::Type::MethodCall {
                let member = header.member().unwrap();
                service.send(&[answer(&call, member)]);
                _ = sender.send(format!("{} {member}", header.path().unwrap()));
            }
        }
    });
    calls
}

fn reply(call: &Message, body: &(impl serde::Serialize + zbus::wire::DynamicType)) -> Message {
    Message::method_return(&call.header()).build(body).unwrap()
}

fn refuse(call: &Message, error: &str) -> Message {
    let name = format!("org.freedesktop.DBus.Error.{error}");
    Message::error(&call.header(), name.as_str())
        .build(&"no")
        .unwrap()
}

fn path(text: &'static str) -> ObjectPath<'static> {
    text.try_into().unwrap()
}

#[test]
fn a_phone_shows_its_track_and_takes_keys() {
    const PHONE: &str = "/org/bluez/hci0/dev_00_11_22_33_44_55";
    const PLAYER: &str = "/org/bluez/hci0/dev_00_11_22_33_44_55/player0";
    const TRANSPORT: &str = "/org/bluez/hci0/dev_00_11_22_33_44_55/fd0";
    let mut panel = Panel::start(CLOCK_RADIO);
    let mut status = "playing";
    let mut volume = 127_u16;
    let calls = serve(&panel, "org.bluez", move |call, member| {
        match member {
            "Pause" => status = "paused",
            "Set" => {
                volume = call
                    .body()
                    .deserialize::<(&str, &str, Variant)>()
                    .unwrap()
                    .2
                    .try_into()
                    .unwrap()
            }
            _ => {}
        }
        if member != "GetManagedObjects" {
            return reply(call, &());
        }
        let track = Properties::from([
            ("Title", "SONG".into()),
            ("Artist", "ME".into()),
            ("Duration", 200_000_u32.into()),
        ]);
        let player = Properties::from([
            ("Status", status.into()),
            ("Track", track.into()),
            ("Position", 1000_u32.into()),
            ("Device", path(PHONE).into()),
        ]);
        let another_app =
            Properties::from([("Status", "playing".into()), ("Device", path(PHONE).into())]);
        let transport =
            Properties::from([("Device", path(PHONE).into()), ("Volume", volume.into())]);
        reply(
            call,
            &HashMap::from([
                (
                    path(PHONE),
                    HashMap::from([(
                        "org.bluez.MediaControl1",
                        Properties::from([("Player", path(PLAYER).into())]),
                    )]),
                ),
                (
                    path("/org/bluez/hci0/dev_00_11_22_33_44_55/player1"),
                    HashMap::from([("org.bluez.MediaPlayer1", another_app)]),
                ),
                (
                    path(PLAYER),
                    HashMap::from([("org.bluez.MediaPlayer1", player)]),
                ),
                (
                    path(TRANSPORT),
                    HashMap::from([("org.bluez.MediaTransport1", transport)]),
                ),
            ]),
        )
    });
    panel.write(
        "screens.toml",
        &format!("{SCREENS}[player]\nbluetooth = true"),
    );
    let _screens =
        Process::spawn(
            panel
                .bus
                .command(CTL)
                .args(["--session", "screens", "screens.toml"]),
        );
    panel.await_shown("main", "ME - SONG");
    panel.client.call("Simulator.Turn", &("volume", -2));
    panel.await_shown("main", "VOL 90");
    panel.told("press play");
    panel.await_shown("pause", "true");
    let calls: Vec<String> = calls.try_iter().collect();
    assert!(
        calls.contains(&format!("{PLAYER} Pause")) && calls.contains(&format!("{TRANSPORT} Set")),
        "{calls:?}"
    );
}

#[test]
fn airplay_has_no_position_and_its_own_way_to_set_the_volume() {
    let mut panel = Panel::start(CLOCK_RADIO);
    // Above 100%, and cut down to whole per cent, as other players have it.
    let mut volume = 1.3;
    let _calls = serve(
        &panel,
        "org.mpris.MediaPlayer2.ShairportSync",
        move |call, member| match member {
            "GetAll" => reply(
                call,
                &Properties::from([
                    ("PlaybackStatus", "Playing".into()),
                    ("Position", 0_i64.into()),
                    ("Volume", volume.into()),
                ]),
            ),
            "SetVolume" => {
                volume = (call.body().deserialize::<f64>().unwrap() * 100.0).floor() / 100.0;
                reply(call, &())
            }
            _ => refuse(call, "PropertyReadOnly"),
        },
    );
    let keys =
        "key.volume-up = { player = 'volume-up' }\nkey.volume-down = { player = 'volume-down' }";
    let _screens = run_screens(
        &panel,
        &format!(
            "show.clock = {{ player = '{{position}}' }}\n{keys}\nplayer = {{ notice = 'main', volume-step = 0.01 }}"
        ),
    );
    panel.await_shown("clock", "0:00");
    panel.await_shown("clock", "----");
    for (clicks, notice) in [(1, "VOL 130"), (-73, "VOL 57"), (1, "VOL 58")] {
        panel.client.call("Simulator.Turn", &("volume", clicks));
        panel.await_shown("main", notice);
    }
}

#[test]
fn a_policys_refusal_is_called_that() {
    let panel = Panel::start(CLOCK_RADIO);
    let calls = serve(&panel, "org.mpris.MediaPlayer2.mpd", |call, _| {
        refuse(call, "AccessDenied")
    });
    let _screens = run_screens(&panel, SCREENS);
    calls.recv_timeout(PATIENCE).unwrap();
    wait_until("the complaint", || {
        panel
            .read("errors")
            .contains("the player mpd: the bus's policy forbids")
    });
}
