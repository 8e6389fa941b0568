//! The pictures in the docs are the demo's own.

use resvg::tiny_skia::Pixmap;

use crate::common::{TestDir, repo};

#[test]
fn the_images_in_the_docs_are_current() {
    let test_dir = TestDir::new();
    test_dir.run(&["demo"]).exits(0);
    let both = |name: &str| {
        [test_dir.path("lcdsim-out"), repo("docs/images")]
            .map(|folder| std::fs::read(folder.join(name)).unwrap())
    };
    let stale =
        |name: &str| format!("run `lcdsim demo`, and copy lcdsim-out/{name} to docs/images/");
    for name in ["figure-5.svg", "figure-6.svg"] {
        // The mark holds the version, which is no reason to draw them again.
        let [made, kept] = both(name).map(|svg| {
            String::from_utf8(svg)
                .unwrap()
                .split_once("<svg")
                .unwrap()
                .1
                .to_owned()
        });
        assert!(made == kept, "{}", stale(name));
    }
    let [made, kept] = both("screen.png").map(|png| Pixmap::decode_png(&png).unwrap());
    assert!(made == kept, "{}", stale("screen.png"));
}
