//! Bytes to text, as they arrive: UTF-8, UTF-16 or Latin-1, with any kind of line end.

use std::io::{self, ErrorKind, Read};

/// The whole input stays in memory, for error messages.
pub const MOST_BYTES: usize = 128 << 20;

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

pub struct Source<'a> {
    input: Box<dyn Read + Send + 'a>,
    /// Everything decoded so far, with `\n` for every line end.
    pub text: String,
    undecoded: Vec<u8>,
    encoding: Option<Encoding>,
    after_return: bool,
    ended: bool,
}

impl<'a> Source<'a> {
    pub fn new(input: impl Read + Send + 'a) -> Source<'a> {
        let (text, undecoded) = (String::new(), Vec::new());
        Source { input: Box::new(input), text, undecoded, encoding: None, after_return: false, ended: false }
    }

    /// Waits for more text; false at the end of the input.
    pub fn grow(&mut self) -> io::Result<bool> {
        let length = self.text.len();
        while self.text.len() == length && !self.ended {
            let mut chunk = [0; 16 << 10];
            let count = match self.input.read(&mut chunk) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                result => result?,
            };
            self.ended = count == 0;
            self.undecoded.extend_from_slice(&chunk[..count]);
            if self.undecoded.len() >= 2 || self.ended {
                self.decode();
            }
        }
        if self.text.len() > MOST_BYTES {
            return Err(io::Error::other(format!(
                "the input is larger than the limit of {} MiB",
                MOST_BYTES >> 20
            )));
        }
        Ok(self.text.len() > length)
    }

    fn decode(&mut self) {
        let bytes = std::mem::take(&mut self.undecoded);
        let encoding = *self.encoding.get_or_insert(match bytes.as_slice() {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => Encoding::Utf16(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => Encoding::Utf16(u16::from_be_bytes),
            _ => Encoding::Utf8,
        });
        let used = match encoding {
            Encoding::Utf8 => self.decode_utf8(&bytes),
            Encoding::Utf16(unit) => self.decode_utf16(&bytes, unit),
        };
        self.undecoded = bytes[used..].to_vec();
    }

    /// Bytes that are not UTF-8 are taken as Latin-1.
    fn decode_utf8(&mut self, bytes: &[u8]) -> usize {
        let mut used = 0;
        for chunk in bytes.utf8_chunks() {
            self.push(chunk.valid());
            used += chunk.valid().len();
            let cut_short = used + chunk.invalid().len() == bytes.len() && !self.ended;
            if !cut_short {
                self.push(&chunk.invalid().iter().copied().map(char::from).collect::<String>());
                used += chunk.invalid().len();
            }
        }
        used
    }

    fn decode_utf16(&mut self, bytes: &[u8], unit: fn([u8; 2]) -> u16) -> usize {
        let mut units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        units.pop_if(|last| !self.ended && (0xd800..0xdc00).contains(last));
        self.push(&String::from_utf16_lossy(&units));
        units.len() * 2
    }

    fn push(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        let mut fresh = text;
        if self.text.is_empty() {
            fresh = fresh.trim_start_matches('\u{feff}');
        }
        if self.after_return {
            fresh = fresh.strip_prefix('\n').unwrap_or(fresh);
        }
        self.after_return = text.ends_with('\r');
        if fresh.contains('\r') {
            self.text.push_str(&fresh.replace("\r\n", "\n").replace('\r', "\n"));
        } else {
            self.text.push_str(fresh);
        }
    }
}
