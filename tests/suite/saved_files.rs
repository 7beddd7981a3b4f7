//! A file gives one result, however an editor has saved it.

use crate::command::subrow;

const CLEAN: &str = "(* café *)\nval größe : 'a -> {\"a b\": Pre 'a}\nlet s = \"né\nxt\" // é\nlet x' = größe (`k s)\nlet bad = \"é\" + x'\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_gives_the_same_answers_and_columns() {
    let marked = format!("\u{FEFF}{CLEAN}");
    let variants: [(&str, Vec<u8>); 13] = [
        ("byte-order mark", marked.clone().into()),
        ("CRLF", CLEAN.replace('\n', "\r\n").into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("no last newline", CLEAN.trim_end().into()),
        ("control-Z", format!("{CLEAN}\x1A").into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(CLEAN, u16::to_le_bytes)),
        ("UTF-32", marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect()),
        ("Latin-1", CLEAN.chars().map(|character| u8::try_from(character).unwrap()).collect()),
        ("tabs", CLEAN.replace(" = ", "\t=\t").replace(" + ", "\t+\t").into()),
        ("no-break spaces", CLEAN.replace(" = ", "\u{A0}=\u{202F}").replace(" : ", "\u{A0}:\u{A0}").into()),
        (
            "curly quotes",
            CLEAN.replace('\'', "’").replace('`', "‘").replace("\"é\"", "“é”").replace("\"a b\"", "“a b”").into(),
        ),
    ];
    for subcommand in ["infer", "run"] {
        let clean = subrow(&[subcommand, "-", "--format=json"], CLEAN);
        assert_eq!((clean.status, clean.json().len()), (1, 4));
        for (variant, bytes) in &variants {
            assert_eq!(subrow(&[subcommand, "-", "--format=json"], bytes), clean, "{variant}");
        }
    }
}

#[test]
fn a_signature_file_may_come_from_a_word_processor() {
    let clean = "extends = \"standard\"\n[[alias]]\nname = 'twice'\nparameters = [\"a\"]\nbody = \"'a * 'a\"\n";
    let curly = clean.replace("= \"", "= “").replace('"', "”").replace('\'', "’");
    let inside_a_string = clean.replace("\"'a * 'a\"", "'’a * ’a'");
    let variants = [
        clean.into(),
        clean.replace(' ', "\u{A0}").into(),
        curly.into(),
        inside_a_string.into(),
        utf16(clean, u16::to_le_bytes),
    ];
    for bytes in variants {
        let ran = subrow(&["simplify", "--signature", "-", "-e", "int * int"], &bytes);
        assert_eq!((ran.stdout.as_str(), ran.stderr.as_str()), ("int twice\n", ""));
    }
}

#[test]
fn columns_count_characters() {
    let answer = &subrow(&["infer", "-", "--format=json"], "\n(* 名前 é *)\tlet x = не_задано").json()[0];
    let place = &answer["error"]["spans"][0];
    assert_eq!([&place["line"], &place["column"], &place["length"]], [2, 20, 9]);
}

#[test]
fn labels_may_be_in_any_script() {
    let ran = subrow(&["infer", "-e", "{名前 = 1; नमस्ते = Ωμέγα; имя = ()}"], "");
    assert_eq!(ran.stdout, "{имя: Pre unit; नमस्ते: Pre [Ωμέγα: Pre unit]; 名前: Pre int}\n");
}

#[test]
fn an_empty_file_is_fine() {
    for text in ["", "\u{FEFF}", "\n\n", "(* nothing *) ;;"] {
        let ran = subrow(&["infer", "-"], text);
        assert_eq!((ran.status, ran.stdout.as_str(), ran.stderr.as_str()), (0, "", ""));
    }
}

#[test]
fn a_syntax_error_names_a_guessed_encoding() {
    assert!(subrow(&["infer", "-"], b"let \xBF\xB3 = 1").stderr.contains("was read as Windows-1252"));
}

#[test]
fn damaged_utf16_is_named() {
    let ran = subrow(&["infer", "-"], [utf16("\u{FEFF}let x = 1\n", u16::to_le_bytes), vec![0x00, 0xD8]].concat());
    assert_eq!(ran.status, 2);
    assert!(ran.stderr.contains("line 2 is not valid UTF-16"), "{}", ran.stderr);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let nasty = "\x1B[2J\x07\u{9B}\u{202E}\x7F";
    let files = [
        format!(
            "let r = {{\"{nasty}\" = \"{nasty}\"}} let bad = r.\"{nasty}x\" (* {nasty} *) let f = failwith \"{nasty}\""
        ),
        format!("let x = {nasty}"),
        format!("val x : {nasty}"),
    ];
    for file in files {
        for call in
            ["infer", "infer --format=json", "infer --format=latex", "infer --format=dot", "run", "run --format=json"]
        {
            let ran = subrow(&call.split(' ').chain(["-"]).collect::<Vec<_>>(), &file);
            let all = ran.stdout + &ran.stderr;
            assert!(
                !all.is_empty() && !all.contains(['\x1B', '\x07', '\u{9B}', '\u{202E}', '\x7F']),
                "{call}: {all:?}"
            );
        }
    }
}
