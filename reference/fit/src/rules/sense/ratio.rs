//! Names the mistake behind a figure that is some number of times too large or too small.

/// Whether `ratio` is within `share` of `factor`.
pub(crate) fn is_near(ratio: f64, factor: f64, share: f64) -> bool {
    (ratio / factor - 1.0).abs() <= share
}

/// A ratio for a sentence, such as "3.6 times" or "1/1000 of".
pub(crate) fn times(ratio: f64) -> String {
    let short = |number: f64| format!("{number:.*}", usize::from(number < 9.95));
    if ratio >= 1.0 {
        format!("{} times", short(ratio))
    } else {
        format!("1/{} of", short(1.0 / ratio))
    }
}

/// The end of a sentence about a field with this `scale`, if the ratio shows a mistake in scaling.
pub(crate) fn scale_cause(ratio: f64, scale: f64) -> String {
    if is_near(ratio, 1.0 / scale, 0.3) {
        return format!(": it looks stored without the scale of {scale}");
    }
    if is_near(ratio, scale, 0.3) {
        return format!(": it looks multiplied by the scale of {scale} twice");
    }
    String::new()
}

/// The end of a sentence about a speed that is `ratio` times what distance and time give, if the
/// ratio is that of a known mistake.
pub(crate) fn speed_cause(ratio: f64) -> Option<&'static str> {
    struct Mistake {
        factor: f64,
        share: f64,
        cause: &'static str,
    }
    const fn mistake(factor: f64, share: f64, cause: &'static str) -> Mistake {
        Mistake { factor, share, cause }
    }
    const MISTAKES: [Mistake; 8] = [
        mistake(3.6, 0.05, ": it looks like km/h"),
        mistake(2.237, 0.03, ": it looks like miles per hour"),
        mistake(1.0 / 3.6, 0.05, ": it looks divided by 3.6 once too often"),
        mistake(0.1, 0.1, ": it looks scaled by 100, not by 1000"),
        // Without its scale a speed also loses its fraction, so the ratio is rough.
        mistake(0.001, 0.5, ": it looks stored without its scale of 1000"),
        mistake(1000.0, 0.1, ": it looks scaled twice, or the distance is in kilometres"),
        mistake(100.0, 0.1, ": the distance looks stored without its scale of 100"),
        mistake(0.01, 0.1, ": the distance looks scaled twice"),
    ];
    MISTAKES.iter().find(|it| is_near(ratio, it.factor, it.share)).map(|it| it.cause)
}
