//! A teacher's edits to `results.csv` are never lost, and neither are the new results.

use crate::common::{RunOutput, TestDir};
use crate::test_dir_with;

const SHEET: &str = "lcdsim-out/results.csv";

fn graded() -> TestDir {
    let test_dir = test_dir_with("[[case]]\nname = 'lab'\nreference = '.'\n");
    test_dir.write("in/ana", "init\ntext \"Hi\"\n");
    grade(&test_dir, &[]).exits(0);
    test_dir
}

fn grade(test_dir: &TestDir, flags: &[&str]) -> RunOutput {
    test_dir.run(&[&["test", "--submissions", "in"], flags].concat())
}

fn files(test_dir: &TestDir) -> String {
    let entries = std::fs::read_dir(test_dir.path("lcdsim-out")).unwrap();
    let mut names: Vec<String> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .filter(|name| !name.starts_with('.'))
        .collect();
    names.sort();
    names.join(" ")
}

#[test]
fn an_edited_sheet_stays_and_the_new_results_take_the_next_name() {
    let test_dir = graded();
    let sheet = test_dir.read(SHEET);
    test_dir.write("in/bea", "init\n");
    let resaved = sheet
        .replace('"', "")
        .replace(',', ";")
        .replace('\n', "\r\n");
    for edited in [
        sheet.replace("\"pass\"", "\"fail\"").into_bytes(),
        sheet.replace('\n', ",10\n").into_bytes(),
        resaved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        test_dir.write(SHEET, &edited);
        let ran = grade(&test_dir, &[]);
        assert_eq!(std::fs::read(test_dir.path(SHEET)).unwrap(), edited);
        assert!(
            ran.stdout
                .contains("this run's results are in results-2.csv")
        );
        assert_eq!(ran.report["spreadsheet"], "results-2.csv");
        assert!(test_dir.read("lcdsim-out/results-2.csv").contains("bea"));
    }
    test_dir.write("lcdsim-out/results-2.csv", "grades");
    assert_eq!(grade(&test_dir, &[]).report["spreadsheet"], "results-3.csv");
    assert_eq!(test_dir.read("lcdsim-out/results-2.csv"), "grades");
}

#[test]
fn a_sheet_that_nobody_edited_is_replaced_and_a_copy_of_it_is_not() {
    let test_dir = graded();
    test_dir
        .write("lcdsim-out/results-2.csv", test_dir.read(SHEET))
        .write("in/bea", "init\n");
    grade(&test_dir, &[]);
    assert!(test_dir.read(SHEET).contains("bea"));
    assert_eq!(
        files(&test_dir),
        "cases junit.xml report.html report.json results-2.csv results.csv"
    );
}

#[test]
fn a_sheet_of_the_released_version_is_replaced_only_if_it_is_as_that_wrote_it() {
    let released = "\u{FEFF}\"submission\",\"case\",\"verdict\",\"errors\",\"warnings\",\"screen\",\
        \"reason\",\"caveats\",\"folder\",\"Written by lcdsim\"\n\
        \"ana\",\"lab\",\"pass\",\"\",\"\",\"|Hi              ||                |\",\"\",\"\",\
        \"cases/ana-lab\",\"v0.1.0\"\n";
    for (sheet, new_name) in [
        (released.to_owned(), "results.csv"),
        (released.replace("pass", "fail"), "results-2.csv"),
    ] {
        let test_dir = graded();
        std::fs::remove_file(test_dir.path("lcdsim-out/.results.sha256")).unwrap();
        test_dir.write(SHEET, sheet);
        assert_eq!(grade(&test_dir, &[]).report["spreadsheet"], new_name);
    }
}

#[test]
fn a_suite_that_cannot_start_removes_no_result_and_leaves_no_pass() {
    let test_dir = graded();
    let names = [SHEET, "lcdsim-out/cases/ana-lab/report.json"];
    let before = names.map(|name| test_dir.read(name));
    let gallery = test_dir.read("lcdsim-out/report.html");
    grade(&test_dir, &["--no-such-flag"]).exits(2);
    let ran = grade(&test_dir, &["--filter", "nosuch"]).exits(2);
    assert_eq!(ran.report["verdict"], "error");
    assert!(ran.stderr.contains("results.csv is an earlier run's"));
    assert_eq!(names.map(|name| test_dir.read(name)), before);
    assert_eq!(test_dir.read("lcdsim-out/earlier-report.html"), gallery);
    assert!(!test_dir.path("lcdsim-out/report.html").exists());

    grade(&test_dir, &[]).exits(0);
    assert_eq!(
        files(&test_dir),
        "cases junit.xml report.html report.json results.csv"
    );
}
