//! JSON Lines messages.

use std::time::Duration;

use crate::search::Stats;

/// The message that ends JSON output, with its newline.
pub fn json_summary(totals: &Stats, elapsed_total: Duration) -> String {
    let duration = |time: Duration| {
        format!(
            r#"{{"human":"{:.6}s","nanos":{},"secs":{}}}"#,
            time.as_secs_f64(),
            time.subsec_nanos(),
            time.as_secs()
        )
    };
    format!(
        concat!(
            r#"{{"data":{{"elapsed_total":{},"stats":{{"bytes_printed":{},"bytes_searched":{},"elapsed":{},"#,
            r#""matched_lines":{},"matches":{},"searches":{},"searches_with_match":{}}}}},"type":"summary"}}"#,
            "\n"
        ),
        duration(elapsed_total),
        totals.bytes_printed,
        totals.bytes_searched,
        duration(totals.elapsed),
        totals.matched_lines,
        totals.matches,
        totals.searches,
        totals.searches_with_match,
    )
}
