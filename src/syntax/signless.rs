//! Passes over plain moves, which show no dialect, many bytes at a time. It has no branch within a
//! piece, so that a host's vector unit can take it.

const PIECE: usize = 64;

/// The bytes of the whole lines that `text` starts with, and in which there is nothing to detect.
/// It may stop short.
pub(super) fn lines(text: &[u8]) -> usize {
    let pieces = text.windows(PIECE + 3).step_by(PIECE);
    let passed = pieces.take_while(|piece| is_plain(piece)).count();
    let plain = text.get(..passed.saturating_mul(PIECE)).unwrap_or_default();
    let last_break = plain.iter().rposition(|byte| *byte == b'\n');
    last_break.map_or(0, |at| at.saturating_add(1))
}

#[inline(always)]
fn is_plain(piece: &[u8]) -> bool {
    let within =
        |byte: u8, least: u8, most: u8| byte.wrapping_sub(least) <= most.wrapping_sub(least);
    let is_numeric = |byte: u8| within(byte, b'0', b'9') | within(byte, b'-', b'.');
    let from = |skip: usize| piece.get(skip..).unwrap_or_default().iter().copied();
    let quads = from(0).zip(from(1)).zip(from(2)).zip(from(3));
    quads.fold(true, |all, (((byte, next), third), fourth)| {
        let is_blank = (byte == b' ') | (byte == b'\n') | (byte == b'\r');
        let is_address = within(byte, b'X', b'Z')
            | within(byte, b'I', b'K')
            | (byte == b'F')
            | (byte == b'N')
            | (byte == b'R');
        let is_short = within(next, b'0', b'3') & !is_numeric(third);
        let is_long =
            (next == b'0') & within(third, b'0', b'3') | (next == b'9') & within(third, b'0', b'1');
        let is_code = (byte == b'G') & (is_short | is_long & !is_numeric(fourth));
        all & (is_blank | is_numeric(byte) | is_address & is_numeric(next) | is_code)
    })
}

#[cfg(all(test, feature = "all-dialects"))]
mod tests {
    use super::*;
    use crate::syntax::Detector;

    #[test]
    fn it_passes_only_what_the_detector_makes_nothing_of() {
        let plain = ["G1", "G03", "G90 ", "X-1.5", "R2", "N10", " ", "\n", "\r\n"];
        let signs = [
            "G4", "G28", "G096", "G10", "G95", "R1=", "#1", ";", "(", "\nL1", "\nO1", "RET", "D1",
            "G65 ",
        ];
        let (mut random, mut passed) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..3000 {
            let word = |_| match random.u8(..60) {
                0 => signs[random.usize(..signs.len())],
                _ => plain[random.usize(..plain.len())],
            };
            let text: String = (0..100).map(word).collect();
            let (bytes, mut detector) = (lines(text.as_bytes()), Detector::default());
            for line in text[..bytes].lines() {
                assert_eq!(detector.read(line.as_bytes()), None, "{line}");
            }
            assert_eq!(
                format!("{detector:?}"),
                format!("{:?}", Detector::default()),
                "{text}"
            );
            passed += bytes;
        }
        assert!(passed > 100_000, "{passed}");
    }
}
