use zbus::wire::OwnedObjectPath;

use crate::bus::wait_until;
use crate::client::{Client, ROOT, unanswered};
use crate::panel::{Panel, config, key_words};

fn open(client: &mut Client, timeout_ms: u32) -> OwnedObjectPath {
    client.ask("Layers.Open", &(5, timeout_ms))
}

#[test]
fn only_its_owner_writes_to_a_layer_and_it_goes_when_the_owner_does() {
    let mut panel = Panel::start(&config());
    panel.client.call("Display.SetText", &("main", "1"));
    let mut owner = Client::connect(&panel.bus);
    let layer = open(&mut owner, 0);
    owner
        .try_at(&layer, "Display.SetText", &("main", "-"))
        .unwrap();
    for member in ["Display.Clear", "Layer.Close"] {
        assert!(
            panel
                .client
                .try_at(&layer, member, &())
                .unwrap_err()
                .contains("AccessDenied")
        );
    }
    assert_eq!(panel.glass(), "D15");
    drop(owner);
    panel.await_glass("D10 D11");
    assert!(
        panel
            .client
            .try_at(&layer, "Display.Clear", &())
            .unwrap_err()
            .contains("UnknownObject")
    );
}

#[test]
fn clients_that_leave_before_their_answer_leave_no_layer() {
    let mut panel = Panel::start(&config());
    for (on, glass) in [(true, "D40"), (false, "")].repeat(10) {
        // The icon shows that the layer was opened.
        let calls = [
            unanswered("Layers.Open", &(0, 0_u32)),
            unanswered("Display.SetIcon", &("stereo", on)),
        ];
        Client::connect(&panel.bus).send(&calls);
        panel.await_glass(glass);
    }
    wait_until("no layers", || {
        !panel
            .client
            .ask::<String>("Introspectable.Introspect", &())
            .contains("<node name")
    });
}

#[test]
fn the_owner_hears_why_its_layer_went() {
    let mut panel = Panel::start(&config());
    let layer = open(&mut panel.client, 0);
    panel.client.try_at(&layer, "Layer.Close", &()).unwrap();
    open(&mut panel.client, 20);
    assert_eq!(
        [(); 2].map(|()| panel
            .client
            .signal()
            .body()
            .deserialize::<String>()
            .unwrap()),
        ["closed", "timeout"]
    );
}

#[test]
fn a_menus_presses_do_not_reach_the_player_below() {
    let mut panel = Panel::start(&config());
    panel.client.subscribe("Keypad");
    let mut menu = Client::connect(&panel.bus);
    let layer = open(&mut menu, 0);
    menu.try_at(&layer, "Layer.TakeKeys", &true).unwrap();
    panel.key("1", true);
    assert_eq!(key_words(menu.signal()), "KeyPressed 1");
    menu.try_at(&layer, "Layer.Close", &()).unwrap();
    panel.key("1", false);
    let released = std::iter::repeat_with(|| menu.signal())
        .find(|signal| signal.header().member().unwrap() == "KeyReleased");
    assert_eq!(
        released.unwrap().header().path().unwrap().as_str(),
        layer.as_str()
    );

    panel.key("seek", true);
    assert_eq!(key_words(panel.client.signal()), "KeyPressed seek");
}

#[test]
fn a_ninth_layer_is_refused() {
    let mut panel = Panel::start(&config());
    (0..8).for_each(|_| _ = open(&mut panel.client, 0));
    assert!(
        panel
            .client
            .try_at(ROOT, "Layers.Open", &(0, 0_u32))
            .unwrap_err()
            .contains("LimitExceeded: a client may have 8")
    );
}
