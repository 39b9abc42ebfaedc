//! The HTML viewer, driven in headless Chromium.

use serde_json::{Value, json};

use crate::common::Folder;
use crate::exports::HOSTILE;

/// Runs `probe` in the page, and returns the JSON that it gives.
fn inspect(folder: &Folder, probe: &str) -> Value {
    let helpers = "const key = (key) => document.body.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true}));
        const one = (selector) => document.querySelector(selector), box = () => one('main svg').getAttribute('viewBox').split(' ').map(Number);";
    let script = format!(
        "<script>{{ {helpers} document.title = 'RESULT' + encodeURIComponent(JSON.stringify((() => {{ {probe} }})())) + 'END' }}</script></body>"
    );
    folder.write("probe.html", folder.read("m.html").replace("</body>", &script));
    let browser = "chromium --headless --no-sandbox --disable-gpu --disable-background-networking --no-first-run --user-data-dir=profile --dump-dom probe.html";
    let page = folder.shell(browser).exits(0).stdout;
    let encoded =
        page.split_once("<title>RESULT").and_then(|(_, rest)| rest.split_once("END</title>")).expect("the probe ran").0;
    let mut parts = encoded.split('%');
    let first = parts.next().unwrap().bytes();
    let rest =
        parts.flat_map(|part| [u8::from_str_radix(&part[..2], 16).unwrap()].into_iter().chain(part[2..].bytes()));
    serde_json::from_slice(&first.chain(rest).collect::<Vec<u8>>()).unwrap()
}

#[test]
fn the_viewer_searches_pans_zooms_and_switches() {
    let folder = Folder::with("m.fp", format!("{HOSTILE}\nblock under 1 x 1 layer back"));
    folder.fplan("solve m.fp -o m.html").exits(0);
    assert!(!folder.read("m.html").replace("http://www.w3.org/2000/svg", "").contains("://"));
    let probe = "const home = box(); key('+'); const zoomed = box(); key('ArrowRight'); const panned = box(); key('0');
        const moved = [zoomed[2] < home[2], panned[0] > zoomed[0], box().join() === home.join()];
        one('#search').value = 'SCRIPT'; one('#search').dispatchEvent(new Event('input'));
        const found = one('#details').textContent; key('Escape'); key('n'); const stepped = one('#details h2').textContent;
        one('#b3').dispatchEvent(new PointerEvent('pointermove', {bubbles: true})); const hovered = one('#details h2').textContent;
        const hides = [['layer back', '#b3'], ['nets', '#n0']].map(([name, id]) => {
            const shows = () => getComputedStyle(one(id).parentNode).display !== 'none', before = shows();
            one(`input[name='${name}']`).click(); return before && !shows(); });
        return {moved, found, stepped, hovered, hides, injected: !!one('#x'), parts: one('#objectives').textContent, curves: one('#history').querySelectorAll('path').length}";
    let seen = inspect(&folder, probe);
    assert_eq!(
        (&seen["moved"], &seen["hides"], &seen["injected"]),
        (&json!([true, true, true]), &json!([true, true]), &json!(false))
    );
    assert_eq!((&seen["stepped"], &seen["hovered"], &seen["curves"]), (&json!("=1+1"), &json!("under"), &json!(2)));
    for words in ["</script><b id=x>&", "3 × 2 at (4, 0)", "@n (", ".rotated"] {
        assert!(seen["found"].as_str().unwrap().contains(words), "{seen}");
    }
    assert!(seen["parts"].as_str().unwrap().contains("@n27"), "{seen}");
}

#[test]
fn the_viewer_marks_violations_among_a_thousand_blocks() {
    let folder =
        Folder::with("m.fp", "block b[0..999] 2 x 2; for i in 1..999 { net (b[i - 1], b[i]) }; minimize wirelength");
    let block = |index: i32| json!({"name": format!("b[{index}]"), "x": index % 40 * 2 - i32::from(index == 501), "y": index / 40 * 2});
    folder.write("l.json", json!({"blocks": (0..1000).map(block).collect::<Vec<_>>()}).to_string());
    folder.fplan("render m.fp l.json -o m.html").exits(0).says("breaks the model");
    let probe = "one('#violations button').click(); return [document.querySelectorAll('main .body[id]').length, document.querySelectorAll('[data-part=faults] .fault').length, one('#details li').textContent]";
    assert_eq!(inspect(&folder, probe), json!([1000, 2, "`b[500]` overlaps `b[501]`"]));
}
