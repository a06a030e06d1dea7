//! What the names in a table mean, and the questions and options that settle it.

use super::*;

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
