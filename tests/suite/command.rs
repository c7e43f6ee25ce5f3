use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::support::*;

const TABLE: &str = "id,x,y\nroad,0,0\nroad,5,2\nroad,10,0\nspiky,0,0\nspiky,5,90\nspiky,10,0\n";

pub fn stocked() -> Shell {
    let shell = Shell::new();
    shell.write("table.csv", TABLE);
    shell.ok("import s table.csv");
    shell
}

#[test]
fn import_ask_and_remove() {
    let shell = stocked();
    shell.write("more/line.txt", "0 0 17\n10 0 18\n");
    shell.write("more/LICENSE.txt", "Anyone may use this.");
    assert_eq!(shell.json("import s more"), json!({"curves": 1, "vertices": 2, "files": 1}));
    assert_eq!(shell.ok("list s"), "line\t2\nroad\t3\nspiky\t3\n");
    assert_eq!(shell.json("list s r"), json!({"name": "road", "vertices": 3}));
    assert_eq!(shell.json("info s")["vertices"], 8);
    for query in ["more/line.txt", "'LINESTRING(0 0, 10 0)'", "[[0,0],[10,0]]", "@line"] {
        assert_eq!(shell.ok(&format!("distance s road {query} --eps 0")), "distance: 2\n");
    }
    assert_eq!(shell.json("distance s road 'POINT(2.5 1)' --from 0.5 --to 0.5")["upper"], 0.0);
    assert_eq!(shell.ok("distance s road @line --within 2"), "yes\n");
    assert_eq!(shell.ok("distance s road @line --within 1.99"), "no\n");
    assert_eq!(shell.json("shortcut s road @spiky --method fast")["kept"], json!([0, 2]));
    assert_eq!(shell.json("shortcut s spiky @road --cut stored")["dropped"], json!([[1, 1]]));
    shell.ok("remove s road spiky");
    assert_eq!(shell.ok("list s"), "line\t2\n");
}

#[test]
fn failures_name_their_cause_and_change_nothing() {
    let shell = stocked();
    let before = contents(&shell.path("s"));
    shell.write("good.txt", "1 1\n");
    for (text, message) in [
        ("0 0\n1 NaN\n", "line 2: the coordinate NaN is not a finite"),
        ("0 0\n\n1 1e999\n", "line 3: the coordinate inf"),
        ("0 0\n1e200 0\n", "overflow"),
        ("0 0\n1\n", "line 2: column 2: the coordinate is missing"),
        ("0 zero\n1 1\n", "line 1"),
        ("", "no curve"),
        ("x,y\n", "no curve"),
        ("x,y,z\n1,2,3\n", "wrong dimension"),
    ] {
        shell.write("bad.txt", text);
        shell.fails("import s good.txt bad.txt", 1, message);
    }
    shell.fails("import s table.csv", 1, "already exists; pass --replace");
    shell.fails("import s table.csv table.csv --replace", 1, "another file");
    shell.fails("import s missing.csv", 1, "missing.csv");
    shell.fails("remove s road nobody", 1, "no curve is named \"nobody\"");
    shell.fails("distance s road @spiky --to 2.5", 1, "out of range");
    shell.fails("distance s road @spiky --from 2 --to 1", 1, "is after");
    shell.fails("distance s road @spiky --eps -1", 1, "invalid eps");
    shell.fails("distance s road 'POINT Z (1 2 3)'", 1, "wrong dimension");
    shell.fails("distance s road 'LINESTRING EMPTY'", 1, "no curve");
    shell.fails("distance s road table.csv", 1, "several curves");
    shell.fails("distance s road", 2, "QUERY");
    shell.fails("list .", 1, "not a jaywalk store");
    assert_eq!(contents(&shell.path("s")), before);

    shell.fails("import new bad.txt missing.csv", 1, "missing.csv");
    shell.fails("remove new a", 1, "no such folder");
    assert!(!shell.path("new").exists());
}

#[test]
fn files_with_one_stem_are_named_by_their_paths() {
    let shell = Shell::new();
    for name in ["in/a/track.txt", "in/b/track.txt", "in/b/track.csv", "in/b/other.txt"] {
        shell.write(name, "0 0\n");
    }
    shell.ok("import s in");
    assert_eq!(shell.ok("list s").replace("\t1\n", " "), "a/track b/track.csv b/track.txt other ");
}

#[test]
fn batch_keeps_order_and_goes_on_after_errors() {
    let shell = stocked();
    let good = |rank: usize| {
        json!({"op": "distance", "id": rank, "curve": "road", "to": 0, "query": [[rank, 0]]}).to_string()
    };
    let deep = format!("{{\"op\":\"distance\",\"id\":{}", "[".repeat(100_000));
    let bad = [
        "nonsense",
        "{}",
        r#"{"op":"distance","curve":"road","query":[]}"#,
        r#"{"op":"distance","esp":1}"#,
        &deep,
    ];
    let lines: Vec<String> =
        (0..500).map(|rank| if rank % 100 == 7 { bad[rank / 100].to_owned() } else { good(rank) }).collect();
    for threads in [1, 3] {
        let ran = shell.feed(&format!("batch s --threads {threads}"), lines.join("\r\n"));
        assert_eq!((ran.status, ran.out.lines().count()), (1, 500));
        for (rank, line) in ran.out.lines().enumerate() {
            let answer: Value = serde_json::from_str(line).unwrap();
            if rank % 100 == 7 {
                assert!(answer["error"].is_string());
            } else {
                assert_eq!((&answer["id"], &answer["upper"]), (&json!(rank), &json!(rank as f64)));
            }
        }
    }
}

#[test]
fn batch_answers_while_its_input_is_open() {
    let shell = stocked();
    for threads in [1, 2] {
        let mut child = shell.command(&format!("batch s --threads {threads}")).spawn().unwrap();
        let (mut input, mut output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        for _ in 0..3 {
            writeln!(input, r#"{{"op":"within","curve":"road","query":{{"curve":"road"}},"within":0}}"#)
                .unwrap();
            assert_eq!(output.next().unwrap().unwrap(), r#"{"within":true}"#);
        }
        drop(input);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let shell = stocked();
    let output = shell.command("list s").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}
