use super::*;
use crate::panel::Source;
use crate::samples::{mutations, reference, try_damaged};

const TABLE: &str = "PIN,1,7,8,9,10\nCOM1,COM1,1F,1A,2B/2C,T1\nCOM2,,1G,1B,,COL\nCOM3,,1E,1C,--,°C\nCOM4,,1D,1DP,NC,\n";
const CONFIG: &str = r#"[field.main]
cells = [
  { a = "S8.1", b = "S8.2", c = "S8.3", d = "S7.4", e = "S7.3", f = "S7.1", g = "S7.2", dp = "S8.4" },
  { "b+c" = "S9.1" },
]

[icon]
col = "S10.2"
deg-c = "S10.3"
t1 = "S10.1"
"#;

fn choices(options: &str) -> Choices {
    let command =
        <Choices as clap::Args>::augment_args(clap::Command::new("import").no_binary_name(true));
    clap::FromArgMatches::from_arg_matches(&command.get_matches_from(options.split_whitespace()))
        .unwrap()
}

/// Gives the config, or else the problems or the questions, each of those followed by its guess as an option.
fn import(bytes: impl AsRef<[u8]>, options: &str) -> Result<String, Vec<String>> {
    let lines = |error: crate::mapping::MappingError| {
        error
            .to_string()
            .lines()
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let table = find_table(bytes.as_ref(), &choices(options)).map_err(lines)?;
    let asked = |question: &Question| {
        format!(
            "{} → {}",
            question.text,
            question
                .answer(&question.guess, &mut choices(""))
                .unwrap()
                .join(" ")
        )
    };
    match assemble(&table, &choices(options)).map_err(lines)? {
        Attempt::Done(glass) => Ok(glass.draft.added_to("").unwrap()),
        Attempt::Open(questions) => Err(questions.iter().map(asked).collect()),
    }
}

/// The options that the questions suggest, and the config that they give.
fn with_guesses(table: &str) -> (String, String) {
    let questions = import(table, "").unwrap_err();
    let options = questions
        .iter()
        .map(|line| line.split_once(" → ").expect(line).1)
        .collect::<Vec<_>>()
        .join(" ");
    let config = import(table, &options).unwrap();
    (options.replace(" --strokes ", ","), config)
}

fn workbook(rows: &[Vec<&str>]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "Drawing no. 12").unwrap();
    let sheet = book.add_worksheet();
    sheet
        .merge_range(0, 0, 0, 5, "Pin table", &Default::default())
        .unwrap();
    for (row, cells) in (2..).zip(rows) {
        for (column, cell) in (1..).zip(cells) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, *cell).unwrap(),
            };
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn a_table_gives_the_same_config_however_it_was_saved() {
    let rows: Vec<Vec<&str>> = TABLE
        .lines()
        .map(|line| line.split(',').collect())
        .collect();
    let turned: Vec<Vec<&str>> = (0..rows[0].len())
        .map(|column| rows.iter().map(|row| row[column]).collect())
        .collect();
    let pins_moved = |by| {
        turned
            .iter()
            .map(|row| [&row[1..=by], &row[..1], &row[by + 1..]].concat())
            .collect()
    };
    let commons_last = rows
        .iter()
        .map(|row| [&row[1..], &row[..1]].concat())
        .collect();
    for rows in [pins_moved(2), pins_moved(4), commons_last, rows, turned] {
        let joined = |separator: &str| {
            rows.iter()
                .map(|row| row.join(separator) + "\n")
                .collect::<String>()
        };
        let padded = |edge: &str, gap: &str| {
            let line = |row: &Vec<&str>| {
                row.iter()
                    .map(|cell| format!("{cell:>6}{gap}"))
                    .collect::<String>()
            };
            rows.iter()
                .map(|row| format!("{edge}{}\n", line(row)))
                .collect::<String>()
        };
        let saved: [Vec<u8>; 15] = [
            format!(
                "The glass:\n\n{}\nThat is all.",
                padded("| ", " | ").replacen('\n', "\n|---|---|\n", 1)
            )
            .into(),
            padded("│", "│")
                .replace("  COM1", "**COM1**")
                .replace("1A", "`1A`")
                .into(),
            format!("/*\n{} */", padded(" * ", "|")).into(),
            padded("// ", " ").into(),
            padded("# ", "\t").into(),
            joined(",").into(),
            joined(",").to_lowercase().into(),
            format!("\u{feff}{}", joined(",").replace('\n', "\r\n")).into(),
            format!("sep=;\n{}", joined(";"))
                .chars()
                .map(|character| character as u8)
                .collect(),
            format!("\u{feff}{}", joined("\t"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
            joined("\",\"")
                .lines()
                .map(|line| format!("\"{line}\"\r"))
                .collect::<String>()
                .into(),
            format!("Glass 12, rev. B\n\n{}\n,,,\n", joined(" , ")).into(),
            joined(",").replace("COM", "COM ").into(),
            joined(",").replace('7', "７").replace('A', "Ａ").into(),
            workbook(&rows),
        ];
        for bytes in saved {
            assert_eq!(
                import(&bytes, "").as_deref(),
                Ok(CONFIG),
                "{}",
                String::from_utf8_lossy(&bytes)
            );
        }
    }
}

#[test]
fn a_table_in_blocks_reads_like_a_whole_one() {
    let first = "PIN,7,8\nCOM1,1F,1A\nCOM2,1G,1B\nCOM3,1E,1C\nCOM4,1D,1DP\n";
    let second = "PIN,9,10\nCOM1,2B/2C,T1\nCOM2,,COL\nCOM3,,°C\nCOM4,,\n";
    let beside: String = first
        .lines()
        .zip(second.lines())
        .map(|(left, right)| format!("{left},,{right}\n"))
        .collect();
    for table in [format!("{first}\n{second}"), beside] {
        assert_eq!(import(&table, "").as_deref(), Ok(CONFIG), "{table}");
    }
}

#[test]
fn options_move_pins_and_commons_and_name_the_parts() {
    let config = import(
        TABLE,
        "--pins 7-10=S24-21 --commons 1-4=4-1 --field clock=2-1 --rename COL=2COLON,T1=alarm",
    )
    .unwrap();
    for expected in [
        "[field.clock]\ncells = [\n  { \"b+c\" = \"S22.4\", colon = \"S21.3\" },",
        "alarm = \"S21.4\"",
    ] {
        assert!(config.contains(expected), "{config}");
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cell() {
    for (old, new, expected) in [
        (
            "T1",
            "1A",
            "cell F2 (\"1A\"): cell D2 is stroke a of digit 1 too",
        ),
        ("T1", "COL", "cell F3 (\"COL\"): cell F2 has the same name"),
        ("T1", "1P", "vendors differ on P, as in 1P (cell F2)"),
        ("T1", "1H", "vendors differ on H"),
        (
            "2B/2C",
            "2B/3C",
            "cell E2 (\"2B/3C\"): it ties strokes of two digits",
        ),
        ("T1", "T1,T2", "cell G2 (\"T2\"): it has no pin number"),
        (
            ",10",
            ",9",
            "cell F2 (\"T1\"): it and cell E2 are both on S9.1",
        ),
        ("COM", "ROW", "no pin table was found"),
    ] {
        let problems = import(TABLE.replace(old, new), "").unwrap_err();
        assert!(problems[0].starts_with(expected), "{problems:?}");
    }
}

#[test]
fn a_damaged_table_is_refused_or_gives_a_config_whose_only_faults_are_the_chips() {
    try_damaged(mutations(TABLE), |table| {
        let Ok(glass) = import(table, "") else {
            return false;
        };

        let config = format!("[[chip]]\nmodel = 'BU91530'\nduty = '1/5'\n{glass}");
        let problems = Source {
            config,
            ..Source::default()
        }
        .parse()
        .err()
        .unwrap_or_default();
        assert!(
            problems
                .iter()
                .all(|problem| problem.message.contains("use a free pin")),
            "{table}\n{problems:?}"
        );
        true
    });
}

#[test]
fn a_workbook_with_damaged_cells_is_refused_or_read() {
    use std::io::{Cursor, Read, Write};
    let good = workbook(
        &TABLE
            .lines()
            .map(|line| line.split(',').collect())
            .collect::<Vec<_>>(),
    );
    assert!(import(&good[..good.len() / 2], "").is_err());
    let mut archive = zip::ZipArchive::new(Cursor::new(good)).unwrap();
    let name = "xl/worksheets/sheet2.xml";
    let mut sheet = String::new();
    archive
        .by_name(name)
        .unwrap()
        .read_to_string(&mut sheet)
        .unwrap();
    try_damaged(mutations(&sheet).step_by(2), |damaged| {
        let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for index in (0..archive.len())
            .filter(|&index| Some(index) != archive.index_for_name(name))
            .collect::<Vec<_>>()
        {
            writer
                .raw_copy_file(archive.by_index(index).unwrap())
                .unwrap();
        }
        writer
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        writer.write_all(damaged.as_bytes()).unwrap();

        import(writer.finish().unwrap().into_inner(), "")
            .is_ok_and(|config| config.contains("[field"))
    });
}

#[test]
fn text_columns_and_a_second_numbering_are_understood() {
    let table = "Net,Driver,Pin,COM1,COM2,Address\nX,COM1,1,COM1,,\nY,COM2,2,,COM2,\nA,SEG3,7,1A,1B,0\nB,SEG4,8,1C,bell,1\n";
    for (options, bell) in [
        ("", "S8.2"),
        ("--pin-heading driver", "S4.2"),
        ("--pin-heading SEG", "S4.2"),
    ] {
        assert!(
            import(table, options)
                .unwrap()
                .ends_with(&format!("[icon]\nbell = \"{bell}\"\n")),
            "{options}"
        );
    }
    let found = find_table(table.as_bytes(), &choices("")).unwrap();
    let Attempt::Done(glass) = assemble(&found, &choices("")).unwrap() else {
        panic!()
    };
    let told = summary(&found, &glass).replace('\n', " ");
    for part in [
        "headed \"Pin\"",
        "\"Driver\"; --pin-heading",
        "3 strokes and 1 icon",
        "\"Net\"",
        "Digit 1 has no d+e+f+g",
    ] {
        assert!(told.contains(part), "{part} in {told}");
    }
}

/// One digit, a stroke to a pin, with these names after the seven.
fn digit(name: impl Fn(char) -> String, more: &[&str]) -> String {
    let names = ('A'..='G')
        .map(name)
        .chain(more.iter().map(|name| name.to_string()));
    "PIN,COM1,COM2\n".to_owned()
        + &(1..)
            .zip(names)
            .map(|(pin, name)| format!("{pin},{name},-\n"))
            .collect::<String>()
}

#[test]
fn the_usual_spellings_of_strokes_and_marks_are_known() {
    let usual = import(digit(|stroke| format!("2{stroke}"), &["2DP", "2COLON"]), "").unwrap();
    assert!(
        usual.contains("g = \"S7.1\", dp = \"S8.1\", colon = \"S9.1\""),
        "{usual}"
    );
    for (pattern, marks) in [
        ("2_", ["DP2", "2:"]),
        ("2-_", ["2.", "2COL"]),
        ("A0-_", ["A0-dp", "A0-col"]),
        ("A1_", ["A1DP", "A1COL"]),
        ("_2", ["DP2", "2:"]),
    ] {
        assert_eq!(
            import(
                digit(|stroke| pattern.replace('_', &stroke.to_string()), &marks),
                ""
            ),
            Ok(usual.clone()),
            "{pattern}"
        );
    }
    let halves = import(
        digit(|stroke| format!("1{stroke}"), &["1M"]),
        "--strokes M=g2",
    )
    .unwrap();
    assert!(halves.contains("g1 = \"S7.1\", g2 = \"S8.1\""), "{halves}");
}

#[test]
fn a_meters_points_that_are_named_after_its_ranges_join_no_digit() {
    let table = digit(|letter| format!("2{letter}"), &["DP-2", "DP-20", "DP-200"]);
    assert!(import(&table, "").unwrap().contains("\ndp-2 = "));
    assert!(
        import(&table, "--rename DP-20=2DP")
            .unwrap()
            .contains(", dp = ")
    );
}

#[test]
fn a_table_beside_a_sketch_is_read_without_it() {
    let table = [
        "      SEG1 SEG2",
        "COM1   1F   1A",
        "COM2   1G   1B",
        "COM3   1E   1C",
        "COM4   1D   DP1",
    ];
    let sketch = [
        "COM1 2 3 4",
        "+--------+",
        "| 1A  1B |",
        "+--------+",
        " 1 | | 2  ",
    ];
    let beside: String = sketch
        .iter()
        .zip(table)
        .map(|(left, right)| format!("// {left} | {right}\n"))
        .collect();
    assert_eq!(
        import(beside, "").unwrap(),
        import(table.join("\n"), "").unwrap()
    );
}

#[test]
fn names_that_differ_stay_different_icons() {
    let config = import(
        digit(
            |stroke| format!("1{stroke}"),
            &["ps+1", "ps-1", "m", "M", "+", "24H", "MAIN"],
        ),
        "",
    )
    .unwrap();
    let icons = "24h = \"S13.1\"\nm = \"S11.1\"\nm-2 = \"S10.1\"\nmain-2 = \"S14.1\"\nplus = \"S12.1\"\nps-minus-1 = \"S9.1\"\nps-plus-1 = \"S8.1\"\n";
    assert!(config.ends_with(icons), "{config}");
}

#[test]
fn each_question_is_asked_once_and_its_guess_works() {
    let inner = ["1H", "1J", "1K", "1M", "1N", "1P", "1Q"];
    let (options, config) = with_guesses(&digit(|stroke| format!("1{stroke}"), &inner));
    assert_eq!(options, "--strokes H=h,J=i,K=j,M=g2,N=m,P=l,Q=k");
    assert!(config.contains("g1 = "));
    assert_eq!(
        with_guesses("x,SEG0,SEG1\nCOM0,1A,1C\nCOM1,1B,1D\n").0,
        "--pins 0-1=S1-2"
    );
    let (options, config) = with_guesses("PIN,1,2\nCOM1,1A,2A\nCOM2,P1,P2\n");
    assert!(
        options == "--strokes P=dp" && config.contains("dp = \"S2.2\""),
        "{options} {config}"
    );
}

#[test]
fn an_option_that_matches_nothing_and_a_table_of_unread_strokes_are_errors() {
    for option in [
        "--rename T2=x",
        "--strokes N=k",
        "--pins 20-21=S1-2",
        "--commons 7=1",
        "--field x=8-9",
        "--stroke-first",
        "--pin-heading x",
    ] {
        assert!(
            import(TABLE, option).unwrap_err()[0].contains("matches nothing"),
            "{option}"
        );
    }
    assert!(
        import(digit(|stroke| format!("{stroke} of 1st"), &[]), "").unwrap_err()[0]
            .contains("make no digit")
    );
}

#[test]
fn a_huge_table_is_refused() {
    for table in [
        "PIN,1\n".to_owned() + &"COM1,x\n".repeat(20_000),
        "PIN,1\n".to_owned() + &"COM1,x\n".repeat(1500),
    ] {
        assert!(import(table, "").unwrap_err().len() <= 21);
    }
}

#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn every_real_table_gives_its_known_result() {
    use serde_json::Value;
    let cases_in = |folder: &'static str| {
        let cases: Vec<Value> =
            serde_json::from_str(&reference(&format!("{folder}/cases.json"))).unwrap();
        cases.into_iter().map(move |case| (folder, case))
    };
    let cases: Vec<_> = cases_in("tables").chain(cases_in("tables/more")).collect();
    let words = |list: &Value| {
        list.as_array()
            .unwrap()
            .iter()
            .map(|word| word.as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let segments = |icons: &Value| {
        icons
            .as_object()
            .into_iter()
            .flatten()
            .map(|(_, at)| at.to_string())
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(cases.len(), 15);
    for (folder, case) in cases {
        for file in words(&case["files"]) {
            let config = import(
                reference(&format!("{folder}/{file}")),
                &words(&case["options"]).join(" "),
            )
            .expect(&file);
            let config: Value = toml::from_str(&config).unwrap();
            let fields = config["field"]
                .as_object()
                .unwrap()
                .iter()
                .map(|(name, field)| (name.clone(), field["cells"].clone()));
            assert_eq!(Value::Object(fields.collect()), case["fields"], "{file}");
            assert_eq!(
                segments(&config["icon"]),
                segments(&case["icons"]),
                "{file}"
            );
        }
    }
}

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
fn no_name_is_left_over() {
    for (table, lost) in [
        (
            "| PIN | 1 | 2 |\n| COM1 | 1A | 1B |\n| second | 1C | 1D |",
            "\"1C\"",
        ),
        ("PIN,1,2\nCOM1,1A,1B\nC2,T1,T2", "\"T1\""),
        ("PIN,1,2\nCOM1,1A,1B\nCOM two,T1,T2", "\"T1\""),
        ("PIN,COM1,second,COM3\n1,1A,T1,1B\n2,1C,T2,1D", "\"T1\""),
        ("PIN   1   2\nCOM1  1A  1B\nC0M2  T1  T2", "\"T1\""),
        ("Bit,Name\nD1,1A\nD2,1B\nD3,1C\nD4?,bell", "\"bell\""),
        ("1,1A,bell\n2,1B,door\n3,1C,key", "\"bell\""),
        ("a|b|c\nd|e|f\nSEG8 x|COM1|g\nSEG9 y|COM2|h", "no pin table"),
        ("Pin,Names\n1,1A/1B\n2,1C/1D\n3,1E/KM/H", "\"1E/KM/H\""),
    ] {
        let problems = import(table, "").expect_err(table);
        assert!(problems[0].contains(lost), "{table}\n{problems:?}");
    }
}

#[test]
fn a_heading_or_a_name_of_several_words_moves_nothing() {
    let table = "pin   segment on COM1  COM2\n 5         1A          P2 (the colon)\n 6         1B          1C\n";
    let cell = "{ a = \"S5.1\", b = \"S6.1\", c = \"S6.2\", colon = \"S5.2\" }";
    assert!(import(table, "--rename P2=1COLON").unwrap().contains(cell));
    assert!(
        import(table.replace("1C", "1C (low)"), "").unwrap_err()[0].contains("looks like a stroke")
    );
}

#[test]
fn a_stroke_that_most_digits_lack_is_an_error() {
    let check = |table: &str| {
        let table = find_table(table.as_bytes(), &choices("")).unwrap();
        let Ok(Attempt::Done(glass)) = assemble(&table, &choices("")) else {
            panic!()
        };
        glass
            .require_whole_digits()
            .map_err(|error| error.to_string())
    };
    assert_eq!(check(TABLE), Ok(()));
    let without_a_common = TABLE.replace("COM3,,1E,1C,--,°C\n", "");
    assert!(
        check(&without_a_common)
            .unwrap_err()
            .starts_with("most digits have no stroke e,")
    );
}

#[test]
fn what_may_stand_for_no_segment_is_asked_about() {
    let table = TABLE.replace("--", "XX").replace("NC", "00");
    assert_eq!(
        with_guesses(&table),
        ("--empty XX --empty 00".into(), CONFIG.into())
    );
    assert!(
        import(&table, "--empty 00 --rename XX=cross")
            .unwrap()
            .contains("cross = \"S9.3\"")
    );
    assert!(import(TABLE, "--empty XX").unwrap_err()[0].contains("matches nothing"));
}

#[test]
fn glass_lettered_a_to_p_is_asked_about_as_sixteen_segments() {
    let table = digit(
        |stroke| format!("1{stroke}"),
        &["1H", "1I", "1J", "1K", "1L", "1M", "1N", "1O", "1P"],
    );
    let (options, config) = with_guesses(&table);
    assert!(
        options.starts_with("--strokes A=a1,B=a2,C=b,D=c,E=d2,F=d1,G=e,H=f,"),
        "{options}"
    );
    assert!(config.contains("e = \"S7.1\""), "{config}");
    let open = import(
        &table,
        "--strokes D=d2,H=h,I=i,J=j,K=g1,L=icon,M=g2,N=k,O=l,P=m",
    )
    .unwrap_err();
    assert!(
        open.len() == 3 && open[2].contains("differ on G"),
        "{open:?}"
    );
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
        ("S2.1,main.1.c", "an earlier row has that stroke"),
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
