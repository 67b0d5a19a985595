//! What is generated from the flags: the command reference, completions and man pages.

use std::fs;

use crate::scratch::Scratch;

const REFERENCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/commands.md");
const OPENING: &str = "# Commands

This page is generated from the program's help: `UPDATE_DOCS=1 cargo test --test cli commands` writes it again.
";

/// The help of a command, then that of each of its subcommands.
fn sections(scratch: &Scratch, command: &[&str]) -> String {
    let help = scratch.command(&[command, &["-h"]].concat()).env("COLUMNS", "110").output().unwrap().stdout;
    let help = String::from_utf8(help).unwrap().replace("sicanon.exe", "sicanon");
    let lines: Vec<&str> = help.lines().map(str::trim_end).collect();
    let listed =
        lines.iter().skip_while(|line| **line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names = names.filter(|name| !["", "help"].contains(name));
    let inner: String = names.map(|name| sections(scratch, &[command, &[name]].concat())).collect();
    format!(
        "\n## {}\n\n```text\n{}\n```\n{inner}",
        [&["sicanon"], command].concat().join(" "),
        lines.join("\n")
    )
}

#[test]
fn the_command_reference_is_fresh() {
    let page = OPENING.to_owned() + &sections(&Scratch::new(), &[]);
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(REFERENCE, &page).unwrap();
    }
    let is_fresh = fs::read_to_string(REFERENCE).unwrap().lines().eq(page.lines());
    assert!(is_fresh, "run `UPDATE_DOCS=1 cargo test --test cli commands`");
}

#[test]
fn each_shell_gets_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(Scratch::new().ok(&["completions", shell]).stdout.contains("alternative-units"), "{shell}");
    }
}

#[test]
fn each_command_gets_a_man_page() {
    let scratch = Scratch::new();
    assert!(scratch.ok(&["man"]).stdout.contains(".TH sicanon 1"));
    scratch.ok(&["man", "-o", "man/man1"]);
    assert!(fs::read_to_string(scratch.path("man/man1/sicanon-export.1")).unwrap().contains(r"\-\-profile"));
}
