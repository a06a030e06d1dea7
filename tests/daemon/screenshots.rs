//! Screenshots, plain and of a user's own drawing.

use crate::panel::{Panel, config};

#[test]
fn a_screenshot_marks_what_is_lit() {
    let panel = Panel::start(&format!("{}[start]\nmain = '7.'", config()));
    assert_eq!(panel.ctl("screenshot p.svg").0, 0);
    let text = panel.read("p.svg");
    let svg = roxmltree::Document::parse(&text).unwrap();
    let lit = svg
        .descendants()
        .filter(|node| node.attribute("class") == Some("on"));
    assert_eq!(
        lit.map(|node| node.attribute("data-stroke").unwrap())
            .collect::<Vec<_>>(),
        ["a", "b", "c", "dp"]
    );
}

fn with_class(svg: &str, class: &str) -> Vec<String> {
    let svg = roxmltree::Document::parse(svg).unwrap();
    let marked = svg.descendants().filter(|node| {
        node.attribute("class")
            .is_some_and(|all| all.split(' ').any(|one| one == class))
    });
    marked
        .map(|node| node.attribute("id").unwrap().to_owned())
        .collect()
}

#[test]
fn a_plain_screenshot_is_a_whole_drawing() {
    let panel = Panel::start(&format!("{}[start]\nmain = '8'", config()));
    panel.told("screenshot mine.svg");
    for command in ["text main 1", "icon stereo", "bar signal 0.5"] {
        panel.told(command);
    }
    assert_eq!(panel.told("screenshot --drawing mine.svg lit.svg"), "");
    assert_eq!(
        with_class(&panel.read("lit.svg"), "on"),
        ["main.1.b", "main.1.c", "stereo", "signal.1"]
    );
}

#[test]
fn inkscapes_labels_are_lit_and_what_either_side_lacks_is_told() {
    let panel = Panel::start(&format!("{}[start]\nmain = '1'", config()));
    panel.write(
        "mine.svg",
        r#"<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape">
        <g id="layer1" inkscape:groupmode="layer" inkscape:label="Layer 1"><path id="path1" inkscape:label="main.1.b" class='red off'/>
        <path id="stereo" style="opacity:1"/><path id="path2-3"/><path id="path4" inkscape:label="sterio"/></g></svg>"#,
    );
    let told = panel.told("screenshot --drawing mine.svg lit.svg");
    assert!(
        told.contains("not in the drawing: main.1.a, main.1.c,")
            && told.ends_with("not on the panel: sterio\n"),
        "{told}"
    );
    let lit = panel.read("lit.svg");
    assert_eq!(
        ["on", "red", "off"].map(|class| with_class(&lit, class)),
        [["path1"], ["path1"], ["stereo"]]
    );
    assert!(lit.contains("<style>.off{"));
}

#[test]
fn the_radios_drawing_has_every_name_and_no_other() {
    let panel = Panel::start(include_str!("../../config/car-radio.toml"));
    panel.write("radio.svg", include_str!("../../config/car-radio.svg"));
    assert_eq!(panel.told("screenshot --drawing radio.svg lit.svg"), "");
}

#[test]
fn a_png_gets_no_svg() {
    let panel = Panel::start(&config());
    assert!(panel.ctl("screenshot p.PNG").0 == 2 && !panel.bus.path("p.PNG").exists());
}
