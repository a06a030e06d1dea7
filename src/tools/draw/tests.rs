use std::path::Path;

use super::*;
use crate::model::panel::Source;
use crate::model::text::{Cell, Family, Line, Placed, characters};

fn font_sheet(family: Family) -> String {
    const COLUMNS: usize = 14;
    const ROW: usize = svg::CELL_HEIGHT + 40;
    let line = Line::new(vec![Cell::whole(family)]);
    let mut body = String::new();
    for (index, character) in characters().enumerate() {
        let x = index % COLUMNS * svg::CELL_PITCH;
        let y = index / COLUMNS * ROW;
        let Ok(Placed::Still(lit)) = line.text(&character.to_string()) else {
            panic!("{character}")
        };
        let label = svg::escaped(&character.to_string());
        body += &format!(
            "<text class=\"label\" x=\"{}\" y=\"{}\">{label}</text>",
            x + 22,
            y + svg::CELL_HEIGHT + 20
        );
        body += &svg::cell(&line.cells[0], None, lit[0], x, y);
    }
    svg::document(
        &body,
        COLUMNS * svg::CELL_PITCH,
        characters().count().div_ceil(COLUMNS) * ROW - 16,
        0.8,
    )
}

#[test]
fn the_font_pictures_in_the_docs_show_todays_fonts() {
    for family in [Family::Seven, Family::Fourteen, Family::Sixteen] {
        let path =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("docs/pictures/font-{family}.svg"));
        if std::env::var_os("REDRAW").is_some() {
            std::fs::write(&path, font_sheet(family)).unwrap();
        }
        assert!(
            std::fs::read_to_string(&path).unwrap() == font_sheet(family),
            "run docs/pictures/redraw"
        );
    }
}

#[test]
fn every_example_fits_80_by_24_whole_and_any_size_is_safe() {
    for config in [
        include_str!("../../../config/car-radio.toml"),
        include_str!("../../../config/clock-radio.toml"),
        include_str!("../../../config/cluster.toml"),
        include_str!("../../../config/meter.toml"),
        include_str!("../../../config/thermostat.toml"),
    ] {
        let scene = Scene::dark(
            Source {
                config: config.into(),
                ..Source::default()
            }
            .parse()
            .unwrap(),
        );
        let rows = terminal::panel(
            &scene,
            &[],
            Size {
                rows: 23,
                color: true,
                ..Size::USUAL
            },
        );
        let text: Vec<_> = rows.iter().map(Row::plain).collect();
        assert!(
            text.len() <= 23 && text.iter().all(|row| row.chars().count() <= 80),
            "{text:#?}"
        );
        for element in &scene.panel.elements {
            assert!(
                text.concat().to_lowercase().contains(&element.name),
                "{}",
                element.name
            );
        }
        for (columns, rows) in [(1, 1), (9, 3), (30, 12)] {
            assert!(
                terminal::panel(
                    &scene,
                    &[],
                    Size {
                        columns,
                        rows,
                        color: true,
                        has_blocks: true
                    }
                )
                .len()
                    <= rows
            );
        }
    }
}

#[test]
fn an_ascii_caption_keeps_its_numbers() {
    let source = Source {
        config: include_str!("../../../config/car-radio.toml").into(),
        ..Source::default()
    };
    let mut scene = Scene::dark(source.parse().unwrap());
    for (text, caption) in [
        ("10²", "main 10^2"),
        ("1½", "main 1 1/2"),
        ("±5°C", "main +/-5degC"),
    ] {
        scene.picture.texts.insert("main".into(), text.into());
        let rows = terminal::panel(
            &scene,
            &[],
            Size {
                has_blocks: false,
                ..Size::USUAL
            },
        );
        assert!(
            rows.iter().any(|row| row.plain().contains(caption)),
            "{text}"
        );
    }
    assert_eq!(
        Row::of("10² 1½ é", Tone::Plain).in_ascii().plain(),
        "10? 1? e"
    );
}
