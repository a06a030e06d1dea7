//! The same table, however it was laid out and saved, and files that are damaged or too large.

use super::*;
use crate::model::panel::Source;
use crate::util::samples::{mutations, try_damaged};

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
fn a_huge_table_is_refused() {
    for table in [
        "PIN,1\n".to_owned() + &"COM1,x\n".repeat(20_000),
        "PIN,1\n".to_owned() + &"COM1,x\n".repeat(1500),
    ] {
        assert!(import(table, "").unwrap_err().len() <= 21);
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
