//! `report.html` in headless Chromium.

use serde_json::{Value, json};

use crate::browser::Browser;
use crate::trace::Trace;

const ARROW: [u8; 8] = [0x04, 0x0E, 0x15, 0x04, 0x04, 0x04, 0x04, 0x00];
const LETTER_H: [u8; 8] = [0x11, 0x11, 0x11, 0x1F, 0x11, 0x11, 0x11, 0x00];

/// Transfer 4, the `H`, comes 100 µs after Clear Display.
fn short_clear() -> Trace {
    Trace::new()
        .commands(&[0x01])
        .text(b"H")
        .wait_ms(3)
        .text(b"ola")
}

/// Reads back the dots of a character in the top row of a 16x2 canvas, which has a border of two
/// dots above its 17.
fn dots(canvas: &str, column: u32) -> String {
    format!(
        "((canvas) => {{
            const pitch = canvas.height / 21, left = (canvas.width - 95 * pitch) / 2 + {column} * 6 * pitch;
            const green = (x, y) => canvas.getContext('2d').getImageData(left + (x + 0.4) * pitch, (y + 2.4) * pitch, 1, 1).data[1];
            return [0, 1, 2, 3, 4, 5, 6, 7].map((y) => [0, 1, 2, 3, 4].reduce((bits, x) => 2 * bits + (green(x, y) < 99), 0));
        }})($({canvas:?}))"
    )
}

fn rows(browser: &mut Browser) -> Value {
    browser.eval("$('#lcd').ariaLabel.split('\\n')")
}

#[test]
fn the_lcd_shows_glyphs_the_cursor_and_its_blink() {
    let trace = Trace::new()
        .commands(&[0x48])
        .text(&ARROW)
        .commands(&[0x80, 0x0F])
        .text(b"H\x01");
    let mut browser = trace.open(&[], 0);
    assert_eq!(browser.text(".verdict"), "PASS");
    assert_eq!(browser.eval(&dots("#lcd", 0)), json!(LETTER_H));
    assert_eq!(browser.eval(&dots("#lcd", 1)), json!(ARROW));
    for phase in ["31,31,31,31,31,31,31,31", "0,0,0,0,0,0,0,31"] {
        browser.wait_for(&format!("{}.join() === '{phase}'", dots("#lcd", 2)));
    }
    assert_eq!(browser.text("#ddram > :nth-child(1)"), "00H48");
    assert_eq!(browser.text("#ddram > :nth-child(41)"), "40 20");
    assert_eq!(browser.text("#ddram .at-ac"), "02 20");
    assert_eq!(
        browser.eval("document.querySelectorAll('.on-glass').length"),
        32
    );
    assert_eq!(
        browser.text("#cgram > :nth-child(2) div"),
        "040E150404040400"
    );
}

#[test]
fn a_glyph_that_is_redefined_changes_on_the_glass() {
    let mut browser = Trace::new()
        .text(&[0])
        .commands(&[0x40])
        .text(&ARROW)
        .open(&[], 0);
    assert_eq!(browser.eval(&dots("#lcd", 0)), json!(ARROW));
    browser.press("#scrub", &["Home"]);
    browser.press("#scrub", &["ArrowRight"; 6]);
    assert_eq!(
        browser.eval(&dots("#lcd", 0)),
        json!([0x04, 0x0E, 0, 0, 0, 0, 0, 0])
    );
}

#[test]
fn a_finding_jumps_to_its_moment_beside_the_screen_that_was_meant() {
    let mut browser = short_clear().open(&[], 1);
    assert_eq!(browser.text(".verdict"), "FAIL");
    assert_eq!(rows(&mut browser), json!(["\"ola\"", "\"\""]));
    assert_eq!(
        browser.eval(&dots("#glasses > :nth-child(2) canvas", 0)),
        json!(LETTER_H)
    );
    assert_eq!(browser.text(".finding .label"), "error[write-while-busy]");
    assert_eq!(
        browser
            .text(".short")
            .split_whitespace()
            .collect::<String>(),
        "waitafterClear100µs1.52ms-1.42ms"
    );
    assert_eq!(
        browser.text("#profiles tbody tr"),
        "hd44780-3vfailwrite-while-busy"
    );

    browser.press(".finding .jump", &["Enter"]);
    assert_eq!(browser.text("#position"), "20.301 ms, transfer 4 of 7");
    assert_eq!(
        browser.text("[aria-selected=true] > :last-child"),
        "dropped: Write 'H'"
    );
    assert_eq!(browser.text("#registers > :nth-child(2)"), "BF1");
    // The 1.52 ms from 20.201 ms, with a quarter of that on each side.
    assert_eq!(browser.text("#view"), "From 19.82 ms to 22.1 ms.");
    assert_eq!(browser.eval("document.activeElement.id"), "waves");
}

#[test]
fn keys_and_the_pointer_move_through_the_run() {
    let mut browser = Trace::new().text(b"Hola").open(&[], 0);
    browser.press("#scrub", &["Home"]);
    assert_eq!(rows(&mut browser), json!(["The display is off"]));
    browser.press("#list", &["Home", "ArrowDown", "ArrowDown", "ArrowDown"]);
    assert_eq!(rows(&mut browser), json!(["\"Ho\"", "\"\""]));
    browser.press("#previous", &["Enter"]);
    assert_eq!(browser.text("#position"), "20.201 ms, transfer 3 of 6");
    browser.press("#zoom-pulse", &["Enter"]);
    assert_eq!(browser.text("#view"), "From 20.19975 ms to 20.20175 ms.");
    browser.press("#waves", &["ArrowLeft", "-"]);
    assert_eq!(browser.text("#position"), "20.2005 ms, transfer 2 of 6");
    assert_eq!(browser.text("#view"), "From 20.199 ms to 20.203 ms.");

    // The lanes start 84 pixels in. A click two pixels from E's fall, in the middle, means the
    // fall.
    let half = (browser.eval("$('#waves').clientWidth").as_f64().unwrap() - 84.0) / 2.0;
    browser.drag("#waves", 86.0 + half, 86.0 + half);
    assert_eq!(browser.text("#position"), "20.201 ms, transfer 3 of 6");
    browser.drag("#waves", 100.0, 100.0 + half);
    assert_eq!(browser.text("#view"), "From 20.197 ms to 20.201 ms.");
    browser.press("#waves", &["0"]);
    assert_eq!(browser.text("#view"), "From 0 ns to 20.6 ms.");

    browser.press("#play", &["Enter"]);
    browser.wait_for("$('#position').textContent === '20.6 ms, transfer 6 of 6' && $('#play').textContent === 'Play'");
}

#[test]
fn lcd_text_stays_text_and_the_page_fits_a_phone() {
    let markup = "</script><img src=x onerror=a()><!-- ]]>";
    let trace = Trace::new()
        .text(markup.as_bytes())
        .text(&[0, 1, 2, 3, 4, 5, 6, 7])
        .commands(&[0x01])
        .text(b"<b>");
    let trace = trace
        .wait_ms(3)
        .text(markup.as_bytes())
        .text(&[0, 1, 2, 3, 4, 5, 6, 7]);
    let mut browser = trace.open(&["--size", "40x2", "--expect", "<img src=y>&lt;"], 1);
    assert_eq!(
        rows(&mut browser),
        json!([format!("\"{markup}\""), "\"₀₁₂₃₄₅₆₇\""])
    );
    assert!(browser.text("#rows").starts_with(markup));
    assert!(browser.text("#findings").contains("<img src=y>&lt;"));
    assert_eq!(
        browser.eval("[document.images.length, document.scripts.length]"),
        json!([0, 2])
    );

    browser.resize(340, 700);
    browser.wait_for("$('#waves').width === $('#waves').clientWidth && innerWidth === 340");
    assert_eq!(
        browser.eval("document.documentElement.scrollWidth - document.documentElement.clientWidth"),
        0
    );
}

#[test]
fn any_of_many_transfers_can_be_reached_without_a_row_for_each() {
    let mut trace = Trace::new();
    for number in 0..2000 {
        trace = trace
            .commands(&[0x80])
            .text(format!("{number:04}").as_bytes());
    }
    let mut browser = trace.open(&[], 0);
    // Number 1,234 is complete after the first 2 transfers and 5 for each number from 0.
    browser
        .eval("($('#scrub').value = 2 + 5 * 1235, $('#scrub').dispatchEvent(new Event('input')))");
    assert_eq!(rows(&mut browser), json!(["\"1234\"", "\"\""]));
    assert_eq!(
        browser.eval(
            "[...document.querySelectorAll('#ddram b')].map((it) => it.textContent).join('').trim()"
        ),
        "1234"
    );
    assert_eq!(browser.text("[aria-selected=true] > :first-child"), "6,177");
    assert_eq!(browser.eval("$('#list-rows').children.length < 100"), true);
}

#[test]
fn a_run_with_no_transfer_has_a_working_page() {
    let mut trace = Trace::new();
    trace.vcd.truncate(trace.vcd.find("#20000000").unwrap());
    let mut browser = trace.open(&[], 1);
    for button in ["#previous", "#next", "#zoom-pulse", "#zoom-in", ".jump"] {
        browser.press(button, &["Enter"]);
    }
    browser.press("#list", &["ArrowDown"]);
    assert_eq!(browser.text("#position"), "20.2 ms, transfer 0 of 0");
}
