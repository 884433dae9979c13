//! Signals, links and pipes, as a shell has them.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::Folder;

/// More than a pipe holds, so that writing it shows that the program is reading.
const PAST_A_PIPE: usize = 2 << 20;

/// Starts a script in which `$0` is the program.
fn shell(folder: &Folder, script: &str) -> Child {
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_resurf")]).current_dir(folder.0.path());
    shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Sends the signal to a job that is waiting for the rest of its scan.
fn signalled(folder: &Folder, script: &str, signal: Signal) -> Child {
    let mut job = shell(folder, script);
    job.stdin.as_mut().unwrap().write_all(&b"# waiting\n".repeat(PAST_A_PIPE / 10)).unwrap();
    kill(Pid::from_raw(job.id() as i32), signal).unwrap();
    job
}

#[test]
fn a_signal_ends_the_program_and_leaves_no_file() {
    let folder = Folder::new();
    let mut job = signalled(&folder, r#"exec "$0" fit - -o out.step"#, Signal::SIGTERM);
    assert_eq!(job.wait().unwrap().signal(), Some(Signal::SIGTERM as i32));
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 1);
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::new();
    for signal in [Signal::SIGHUP, Signal::SIGINT] {
        let mut job = signalled(&folder, r#"trap '' HUP INT; exec "$0" fit - -o out.step"#, signal);
        job.stdin.take().unwrap().write_all(&folder.read("scan.xyz")).unwrap();
        assert!(job.wait().unwrap().success());
    }
}

#[test]
fn a_write_past_the_file_size_limit_leaves_the_earlier_file() {
    let folder = Folder::new();
    folder.write("out.step", "earlier");
    assert!(!shell(&folder, r#"ulimit -c 0; ulimit -f 1; "$0" fit scan.xyz -o out.step"#).wait().unwrap().success());
    assert_eq!((&folder.read("out.step")[..], fs::read_dir(folder.0.path()).unwrap().count()), (&b"earlier"[..], 2));
}

#[test]
fn standard_output_gets_the_model_alone() {
    let folder = Folder::new();
    for output in ["-", "/dev/stdout"] {
        let script = format!(r#"cat scan.xyz | "$0" fit - -o {output} --format step --json"#);
        let done = shell(&folder, &script).wait_with_output().unwrap();
        assert!(done.stdout.starts_with(b"ISO-10303-21;") && done.stdout.ends_with(b"END-ISO-10303-21;\n"));
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&done.stderr).unwrap()["points"], 3000);
    }
    folder.write("log", "earlier\n");
    assert!(shell(&folder, r#""$0" fit scan.xyz -o - --format step >>log"#).wait().unwrap().success());
    assert!(folder.read("log").starts_with(b"earlier\nISO-10303-21;"));
    assert!(folder.complaint("fit scan.xyz -o -", 1).contains("--format"));
}

#[test]
fn a_named_pipe_is_written_directly() {
    let folder = Folder::new();
    let script = r#"mkfifo pipe; "$0" fit scan.xyz -o pipe --format obj --quiet & cat pipe; wait; test -p pipe"#;
    let done = shell(&folder, script).wait_with_output().unwrap();
    assert!(done.status.success() && done.stdout.starts_with(b"v "));
}

#[test]
fn a_link_stays_and_its_target_keeps_its_mode_and_owner() {
    const OTHER_USER: u32 = 12345;
    let folder = Folder::new();
    let link = folder.0.path().join("link.step");
    let target = folder.0.path().join("target");
    symlink("target", &link).unwrap();
    folder.summary("fit scan.xyz -o link.step", 0);
    assert!(link.is_symlink() && folder.read("target").starts_with(b"ISO"));

    folder.write("target", "earlier");
    fs::set_permissions(&target, Permissions::from_mode(0o604)).unwrap();
    // Only a privileged user may give it away.
    _ = chown(&target, Some(OTHER_USER), Some(OTHER_USER));
    let rights = || target.metadata().map(|it| (it.mode(), it.uid(), it.gid())).unwrap();
    let before = rights();
    folder.summary("fit scan.xyz -o link.step", 0);
    assert!(link.is_symlink() && folder.read("target").starts_with(b"ISO"));
    assert_eq!(rights(), before);
}

#[test]
fn bash_completes_a_flag() {
    let script = r#""$0" completions bash >script && bash -c '. ./script
        COMP_WORDS=(resurf fit --rec); COMP_CWORD=2; _resurf resurf --rec fit; echo "${COMPREPLY[@]}"'"#;
    assert_eq!(shell(&Folder::new(), script).wait_with_output().unwrap().stdout, b"--recentre\n");
}
