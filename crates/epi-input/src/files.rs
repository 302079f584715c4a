//! Bytes from disk, and text from bytes.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use epi_core::{InputError, Origin};

const MEGABYTE: u64 = 1 << 20;
pub(crate) const MOST_SCENARIO_BYTES: u64 = 256 * MEGABYTE;
pub(crate) const MOST_TABLE_BYTES: u64 = 2048 * MEGABYTE;

pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let unreadable = |error: std::io::Error| {
        InputError::new(
            format!("cannot read {}: {error}", path.display()),
            "check the name; a path in a scenario is relative to that scenario's file",
        )
    };
    let too_large = || {
        InputError::new(
            format!("{} is above the limit of {} MB", path.display(), limit / MEGABYTE),
            "keep only the rows and columns that are needed",
        )
    };
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    if file.metadata().map_err(unreadable)?.len() > limit
        || file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit
    {
        return Err(too_large());
    }
    Ok(bytes)
}

/// The text, with every line ending as `\n`, and the name of its encoding.
pub(crate) fn decode(bytes: &[u8], declared: Option<&str>, file: &str) -> Result<(String, &'static str), InputError> {
    let refuse = |cause: String| {
        InputError::new(cause, "save it as UTF-8, or give a table its encoding, such as encoding = \"shift_jis\"")
            .at(&Origin::File(file.into()))
    };
    let zeros_at = |parity: usize| {
        bytes.iter().take(400).skip(parity).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len().min(400)
    };
    let (encoding, mark) = match (Encoding::for_bom(bytes), declared) {
        (Some(marked), _) => marked,
        (None, Some(label)) => {
            let labels = [
                label.to_owned(),
                label.replace([' ', '-'], "_"),
                label.replace("cp932", "ms932").replace("cp", "windows-"),
            ];
            (
                labels
                    .iter()
                    .find_map(|label| Encoding::for_label(label.as_bytes()))
                    .ok_or_else(|| refuse(format!("\"{label}\" is not a known encoding")))?,
                0,
            )
        }
        _ if zeros_at(1) => (UTF_16LE, 0),
        _ if zeros_at(0) => (UTF_16BE, 0),
        _ if std::str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        // Western text has accents among plain letters. Longer runs of high bytes are some other code page.
        _ if bytes.windows(4).any(|run| run.iter().filter(|byte| !byte.is_ascii()).count() > 2) => {
            return Err(refuse("this is neither UTF-8 nor Western text".to_owned()));
        }
        _ => (WINDOWS_1252, 0),
    };
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .filter(|text| !text.contains('\0'));
    let text = text.ok_or_else(|| refuse(format!("this is not {} text", encoding.name())))?;
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok((
        if text.contains('\r') {
            text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text.to_owned()
        },
        encoding.name(),
    ))
}
