//! The files that `reference` leaves, and what `check` makes of its waveform.

use crate::common::TestDir;
use crate::{PROFILES, reference};

#[test]
fn every_format_is_written_and_none_outlives_a_refused_script() {
    let test_dir = TestDir::new();
    reference(&test_dir, "init\ntext \"Hola\"", &[]).exits(0);
    for picture in ["waves.png", "screen.png"] {
        assert!(
            std::fs::read(test_dir.path("lcdsim-out").join(picture))
                .unwrap()
                .starts_with(b"\x89PNG")
        );
    }
    roxmltree::Document::parse(&test_dir.read("lcdsim-out/waves.svg")).unwrap();
    let wavedrom: serde_json::Value =
        serde_json::from_str(&test_dir.read("lcdsim-out/waves.wavedrom.json")).unwrap();
    assert!(wavedrom["signal"].is_array());
    assert!(test_dir.read("lcdsim-out/report.html").contains("Hola"));

    reference(&test_dir, "nonsense", &[]).exits(2);
    for stale in ["vectors.txt", "waves.png", "waves.wavedrom.json"] {
        assert!(!test_dir.path("lcdsim-out").join(stale).exists(), "{stale}");
    }
}

#[test]
fn the_vcd_passes_check_under_its_own_profile_and_fails_on_a_slower_lcd() {
    for (index, profile) in PROFILES.into_iter().enumerate() {
        let test_dir = TestDir::new();
        let reads = if ["ldc2x16", "module-42us"].contains(&profile) {
            ""
        } else {
            "poll every 9us\nhome\nddram 1\nread data 2"
        };
        let bus = if index % 2 == 0 { "8" } else { "4" };
        let script = format!("bus {bus}\ninit\ntext \"Hola\"\n{reads}");
        reference(
            &test_dir,
            script,
            &["--profile", profile, "--out", "reference"],
        )
        .exits(0);
        let check = [
            "check",
            "reference/waves.vcd",
            "--profile",
            profile,
            "--against",
            "test.lcd",
        ];
        assert_eq!(test_dir.run(&check).exits(0).screen(), ["Hola", ""]);
        let slower = test_dir
            .run(&[&check[..], &["--osc", "269.99kHz"]].concat())
            .exits(1);
        slower.finding(if profile == "ldc2x16" {
            "data-hold"
        } else {
            "write-while-busy"
        });
    }
}
