//! Runs `fplan` as a user would, in a folder of its own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const FPLAN: &str = env!("CARGO_BIN_EXE_fplan");

/// A path from the project's root, such as `models/board.fp`.
pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// An empty working folder and an empty `TMPDIR`, both removed on drop.
pub struct Folder {
    work: TempDir,
    scratch: TempDir,
}

impl Folder {
    pub fn new() -> Folder {
        Folder { work: TempDir::new().unwrap(), scratch: TempDir::new().unwrap() }
    }

    /// A folder with one file in it.
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, content);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.work.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The sorted names in the folder, followed by any that were left in `TMPDIR`.
    pub fn files(&self) -> Vec<String> {
        let names = |folder: &TempDir| {
            let entries = fs::read_dir(folder.path()).unwrap();
            let mut names: Vec<String> =
                entries.map(|entry| entry.unwrap().file_name().display().to_string()).collect();
            names.sort();
            names
        };
        [names(&self.work), names(&self.scratch)].concat()
    }

    /// Any program, set to run in this folder with `fplan` on its `PATH`.
    pub fn command(&self, program: &str) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let own = Path::new(FPLAN).parent().unwrap().to_owned();
        let path = std::env::join_paths(std::iter::once(own).chain(std::env::split_paths(&inherited))).unwrap();
        let mut command = Command::new(program);
        command.current_dir(self.work.path()).env("PATH", path).env("TMPDIR", self.scratch.path());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").env_remove("COLUMNS");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// `fplan` with these arguments, which are split as a shell would split them.
    pub fn fplan_command(&self, arguments: &str) -> Command {
        let mut command = self.command(FPLAN);
        command.args(shlex::split(arguments).unwrap());
        command
    }

    pub fn fplan(&self, arguments: &str) -> Run {
        Run::of(&mut self.fplan_command(arguments))
    }

    /// Like [`Folder::fplan`], with `input` on standard input.
    pub fn fplan_reading(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut child = self.fplan_command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        // A refusal may come before the input is read.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap().into()
    }

    /// Runs a Bash script, which stops at its first failure.
    pub fn shell(&self, script: &str) -> Run {
        Run::of(self.command("bash").args(["-e", "-o", "pipefail", "-c", script]))
    }
}

/// A process that has ended.
#[derive(Debug)]
pub struct Run {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn of(command: &mut Command) -> Run {
        match command.output() {
            Ok(output) => output.into(),
            Err(error) => panic!("cannot run {:?}: {error}; scripts/test installs it", command.get_program()),
        }
    }

    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Run {
        assert_eq!(self.code, Some(code), "\n--- stdout\n{}--- stderr\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard output holds `text`.
    #[track_caller]
    pub fn prints(self, text: &str) -> Run {
        assert!(self.stdout.contains(text), "no {text:?} in standard output:\n{}", self.stdout);
        self
    }

    /// Asserts that standard error holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Run {
        assert!(self.stderr.contains(text), "no {text:?} in standard error:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in:\n{}", self.stdout))
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}
