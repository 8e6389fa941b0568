//! The time and peak memory of `lcdsim check` on large VCDs, beside those of `wellen` loading the
//! same file whole, and of `wellen` streaming the changes of the LCD's pins.
//!
//! `cargo bench --bench trace` takes 100 MB and 1 GB; `cargo bench --bench trace -- 10` takes other
//! sizes, in MB.

mod cost;

use std::convert::Infallible;
use std::env;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::Command;

use cost::{Result, measure, side_by_side};
use wellen::stream::Filter;

/// Makes this program load a file, so that `wellen` too is measured as a process of its own.
const LOAD: &str = "--load-with-wellen";
/// Makes this program stream a file, likewise.
const STREAM: &str = "--stream-with-wellen";
const TEXT: &str = "Hola";
const HEADER: &str = "$timescale 1ps $end
$scope module tb $end
$var reg 1 ! clk $end
$var reg 12 \" count [11:0] $end
$var wire 1 # lcd_e $end
$var wire 1 $ lcd_rs $end
$var wire 1 % lcd_rw $end
$var wire 8 & lcd_db [7:0] $end
$upscope $end
$enddefinitions $end
#0
$dumpvars
0!
b0 \"
0#
0$
0%
b0 &
$end
";

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match &arguments[..] {
        [flag, path] if flag == LOAD => {
            wellen::simple::read(path)?;
            return Ok(());
        }
        [flag, path] if flag == STREAM => return stream_with_wellen(path),
        _ => {}
    }
    let mut sizes: Vec<u64> = arguments
        .iter()
        .filter_map(|size| size.parse().ok())
        .collect();
    if sizes.is_empty() {
        // `cargo test --benches` leaves this flag out, and only asks whether the program works.
        sizes = if arguments.iter().any(|flag| flag == "--bench") {
            vec![100, 1000]
        } else {
            vec![2]
        };
    }
    println!(
        "| VCD | `lcdsim check` | Its peak memory | `wellen` load | Its peak memory | Time ratio \
         | `wellen` stream | Its peak memory | Time ratio |\n|---|---|---|---|---|---|---|---|---|"
    );
    for megabytes in sizes {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("large.vcd");
        write_dump(&path, megabytes * 1_000_000)?;
        let mut check = Command::new(env!("CARGO_BIN_EXE_lcdsim"));
        check
            .arg("check")
            .arg(&path)
            .args(["--powered-for", "1s", "--expect", TEXT])
            .current_dir(folder.path());
        let mut load = Command::new(env::current_exe()?);
        load.arg(LOAD).arg(&path);
        let mut stream = Command::new(env::current_exe()?);
        stream.arg(STREAM).arg(&path);
        let [ours, loaded, streamed] = side_by_side([
            &mut || measure(&mut check),
            &mut || measure(&mut load),
            &mut || measure(&mut stream),
        ])?;
        print!(
            "| {megabytes} MB | {:.2} s | {} |",
            ours.seconds,
            ours.memory()
        );
        for rival in [loaded, streamed] {
            let ratio = ours.seconds / rival.seconds;
            print!(
                " {:.2} s | {} | {ratio:.2} |",
                rival.seconds,
                rival.memory()
            );
        }
        println!();
    }
    Ok(())
}

/// Counts the changes of the LCD's pins, which are the only signals that `lcdsim check` decodes.
fn stream_with_wellen(path: &str) -> Result<()> {
    let mut waveform = wellen::stream::read_from_file(path, &wellen::LoadOptions::default())?;
    let hierarchy = waveform.hierarchy();
    let mut pins = Vec::new();
    for reference in hierarchy.all_vars() {
        let variable = &hierarchy[reference];
        if variable.name(hierarchy).starts_with("lcd_") {
            pins.push(variable.signal_ref());
        }
    }
    let mut changes = 0u64;
    let streamed = waveform.stream_changes(Filter::include_signals(&pins), |_, _, _| {
        changes += 1;
        Ok::<(), Infallible>(())
    });
    if let Err(error) = streamed {
        return Err(format!("wellen cannot stream {path}: {error:?}").into());
    }
    if changes == 0 {
        return Err(format!("wellen found no change of a pin in {path}").into());
    }
    Ok(())
}

/// Writes the dump of a driver with a 50 MHz clock and a counter, which sends a byte every 50 µs
/// and refreshes its text for ever.
fn write_dump(path: &Path, size: u64) -> io::Result<()> {
    const CYCLES_PER_BYTE: u64 = 2500;
    let mut file = BufWriter::new(File::create(path)?);
    file.write_all(HEADER.as_bytes())?;
    let refresh = [(0, 0x80)]
        .into_iter()
        .chain(TEXT.bytes().map(|byte| (1, byte)))
        .cycle();
    let mut time = 0u64;
    for (rs, byte) in [(0, 0x38), (0, 0x0C)].into_iter().chain(refresh) {
        for count in 0..CYCLES_PER_BYTE {
            writeln!(file, "#{}\n1!\nb{count:b} \"", time + 10_000)?;
            match count {
                0 => writeln!(file, "{rs}$\nb{byte:b} &")?,
                10 | 40 => writeln!(file, "{}#", u8::from(count == 10))?,
                _ => {}
            }
            time += 20_000;
            writeln!(file, "#{time}\n0!")?;
        }
        if file.get_ref().metadata()?.len() >= size {
            break;
        }
    }
    file.flush()
}
