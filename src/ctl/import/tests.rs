use super::*;
use crate::panel::Source;
use crate::samples::mutations;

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

fn import(bytes: impl AsRef<[u8]>, options: &str) -> Result<String, Vec<String>> {
    let command = <Choices as clap::Args>::augment_args(clap::Command::new("import").no_binary_name(true));
    let choices = clap::FromArgMatches::from_arg_matches(&command.get_matches_from(options.split_whitespace()));
    convert(bytes.as_ref(), &choices.unwrap())
}

fn workbook(rows: &[Vec<&str>]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "Drawing no. 12").unwrap();
    let sheet = book.add_worksheet();
    sheet.merge_range(0, 0, 0, 5, "Pin table", &Default::default()).unwrap();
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
    let rows: Vec<Vec<&str>> = TABLE.lines().map(|line| line.split(',').collect()).collect();
    let turned: Vec<Vec<&str>> =
        (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column]).collect()).collect();
    let pins_moved = |by| turned.iter().map(|row| [&row[1..=by], &row[..1], &row[by + 1..]].concat()).collect();
    let commons_last = rows.iter().map(|row| [&row[1..], &row[..1]].concat()).collect();
    for rows in [pins_moved(2), pins_moved(4), commons_last, rows, turned] {
        let joined = |separator: &str| rows.iter().map(|row| row.join(separator) + "\n").collect::<String>();
        let saved: [Vec<u8>; 10] = [
            joined(",").into(),
            joined(",").to_lowercase().into(),
            format!("\u{feff}{}", joined(",").replace('\n', "\r\n")).into(),
            format!("sep=;\n{}", joined(";")).chars().map(|character| character as u8).collect(),
            format!("\u{feff}{}", joined("\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
            joined("\",\"").lines().map(|line| format!("\"{line}\"\r")).collect::<String>().into(),
            format!("Glass 12, rev. B\n\n{}\n,,,\n", joined(" , ")).into(),
            joined(",").replace("COM", "COM ").into(),
            joined(",").replace('7', "７").replace('A', "Ａ").into(),
            workbook(&rows),
        ];
        for bytes in saved {
            assert_eq!(import(&bytes, "").as_deref(), Ok(CONFIG), "{}", String::from_utf8_lossy(&bytes));
        }
    }
}

#[test]
fn a_table_in_blocks_reads_like_a_whole_one() {
    let first = "PIN,7,8\nCOM1,1F,1A\nCOM2,1G,1B\nCOM3,1E,1C\nCOM4,1D,1DP\n";
    let second = "PIN,9,10\nCOM1,2B/2C,T1\nCOM2,,COL\nCOM3,,°C\nCOM4,,\n";
    let beside: String = first.lines().zip(second.lines()).map(|(left, right)| format!("{left},,{right}\n")).collect();
    for table in [format!("{first}\n{second}"), beside] {
        assert_eq!(import(&table, "").as_deref(), Ok(CONFIG), "{table}");
    }
}

#[test]
fn options_move_pins_and_commons_and_name_the_parts() {
    let config =
        import(TABLE, "--pins 7-10=S24-21 --commons 1-4=4-1 --field clock=2-1 --rename COL=2COLON,T1=alarm").unwrap();
    for expected in ["[field.clock]\ncells = [\n  { \"b+c\" = \"S22.4\", colon = \"S21.3\" },", "alarm = \"S21.4\""] {
        assert!(config.contains(expected), "{config}");
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cell() {
    for (old, new, expected) in [
        ("T1", "1A", "cell F2 (\"1A\"): cell D2 is stroke a of digit 1 too"),
        ("T1", "COL", "cell F3 (\"COL\"): cell F2 has the same name"),
        ("T1", "1P", "cell F2 (\"1P\"): vendors differ on P"),
        ("T1", "1H", "cell F2 (\"1H\"): vendors differ on H"),
        ("2B/2C", "2B/3C", "cell E2 (\"2B/3C\"): it ties strokes of two digits"),
        ("T1", "T1,T2", "cell G2 (\"T2\"): it has no pin number"),
        (",10", ",9", "cell F2 (\"T1\"): it and cell E2 are both on S9.1"),
        ("COM", "ROW", "no pin table was found"),
    ] {
        let problems = import(TABLE.replace(old, new), "").unwrap_err();
        assert!(problems[0].starts_with(expected), "{problems:?}");
    }
}

#[test]
fn a_damaged_table_is_refused_or_gives_a_config_whose_only_faults_are_the_chips() {
    for table in mutations(TABLE) {
        let Ok(glass) = import(&table, "") else { continue };
        let config = format!("[[chip]]\nmodel = 'BU91530'\nduty = '1/5'\n{glass}");
        let problems = Source { config, ..Source::default() }.parse().err().unwrap_or_default();
        assert!(problems.iter().all(|problem| problem.message.contains("use a free pin")), "{table}\n{problems:?}");
    }
}

#[test]
fn a_damaged_workbook_is_refused_or_read_whole() {
    let good = workbook(&TABLE.lines().map(|line| line.split(',').collect()).collect::<Vec<_>>());
    for place in (0..good.len()).step_by(61) {
        assert!(import(&good[..place], "").is_err());
    }
}
