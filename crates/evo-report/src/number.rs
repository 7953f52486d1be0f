/// Formats `x` to `digits` significant digits, with an exponent if it is very small or large. NaN
/// means a missing number, and is shown as a dash.
pub fn number(x: f64, digits: usize) -> String {
    if x.is_nan() {
        return "-".into();
    }
    let decimals = digits.max(1) - 1;
    let scientific = format!("{x:.decimals$e}");
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        _ if x == 0.0 => "0".into(),
        Some(exponent @ -3..=4) => format!("{x:.*}", (decimals as i32 - exponent).max(0) as usize),
        _ => scientific,
    }
}

/// Formats a count with commas as thousands separators.
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_digits() {
        let shown = [0.0, 9.996, -0.001234, 1.44e-36, 12569.4, 2e6, f64::INFINITY, f64::NAN]
            .map(|x| number(x, 3));
        assert_eq!(shown, ["0", "10.0", "-0.00123", "1.44e-36", "12569", "2.00e6", "inf", "-"]);
        assert_eq!([grouped(7), grouped(2_500_050)], ["7", "2,500,050"]);
    }
}
