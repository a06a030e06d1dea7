//! Glass that is given as a list.

use super::*;

#[test]
fn a_list_gives_the_same_config_as_the_table() {
    let names = [
        "1F", "1G", "1E", "1D", "1A", "1B", "1C", "1DP", "2B+2C", "-", "-", "-", "T1", "COL", "°C",
        "NC",
    ];
    let by_segment = |heading: &str, row: fn(usize, usize, &str) -> String| {
        let rows = names
            .iter()
            .enumerate()
            .map(|(index, name)| row(7 + index / 4, 1 + index % 4, name) + "\n");
        format!("{heading}\n{}", rows.collect::<String>())
    };
    let by_pin = |heading: &str, gap: &str, separator: &str, is_reversed: bool| {
        let mut list = format!("{heading}\n");
        for (pin, names) in (7..).zip(names.chunks(4)) {
            let mut names = names.to_vec();
            if is_reversed {
                names.reverse();
            }
            list += &format!("{pin}{gap}{}\n", names.join(separator));
        }
        list
    };
    for list in [
        by_segment("Segment,Name", |pin, common, name| {
            format!("S{pin}.{common},{name}")
        }),
        by_segment("", |pin, common, name| format!("S{pin}.{common} = {name}")),
        by_segment("", |pin, common, name| {
            format!("COM{common} SEG{pin} {name}")
        }),
        by_segment("Name;Pin;COM", |pin, common, name| {
            format!("{name};{pin};{common}")
        }),
        by_pin("Pin\tFunction", "\t", ",", false),
        by_pin("Pin,Function", ",", "/", false),
        by_pin("Pin | COM4/COM3/COM2/COM1", " | ", "/", true),
    ] {
        assert_eq!(import(&list, "").as_deref(), Ok(CONFIG), "{list}");
    }
}

#[test]
fn static_glass_is_on_the_first_common_in_one_list_or_two() {
    let expected = "[field.main]\ncells = [\n  { a = \"S2.1\", \"b+c\" = \"S3.1\", d = \"S5.1\" },\n]\n\n[icon]\nbat = \"S4.1\"\n";
    for list in [
        "Pin,Segment\n1,COM\n2,1A\n3,1B/1C\n4,BAT\n5,1D",
        "Pin,Segment,Pin,Segment\n1,COM,4,BAT\n2,1A,5,1D\n3,1B/1C",
    ] {
        assert_eq!(import(list, "").as_deref(), Ok(expected), "{list}");
    }
}

#[test]
fn the_plain_list_of_every_refusal_imports_as_it_stands() {
    let example = PLAIN_LIST_HELP.split_once("\n\n").unwrap().1;
    let expected = r#"[field.clock]
cells = [
  {},
  { colon = "S1.3" },
]

[field.main]
cells = [
  { a = "S1.1", "b+c" = "S1.2" },
]

[icon]
stereo = "D26"

[bar]
signal = ["S8.1"]
"#;
    assert_eq!(import(example, "").as_deref(), Ok(expected));
    let swapped = example
        .lines()
        .filter_map(|row| row.split_once(','))
        .map(|(left, right)| format!("{right};{left};note\n"));
    assert_eq!(
        import(swapped.collect::<String>(), "").as_deref(),
        Ok(expected)
    );
    for (row, problem) in [
        ("S1.1,bell", "both on S1.1"),
        ("S2.1,main.1.c", "an earlier row ties that stroke"),
        ("S2.1,main", "also the name of a field"),
        ("S2.1,signal.3", "no step 2"),
        ("S2.1,main.0.a", "a number from 1"),
        ("S2,bell", "write the segment as"),
        ("S2.1,bell,door", "and no more"),
    ] {
        let problems = import(format!("{example}\n{row}"), "").unwrap_err();
        assert!(problems[0].contains(problem), "{problems:?}");
    }
}
