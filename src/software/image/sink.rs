//! Where words go: standard output, or a file that is replaced only when all is well.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use tempfile::TempDir;

use super::{Block, ByteOrder, ImageFormat};
use crate::codes::Status;
use crate::support::error::refusal;
use crate::support::tool::Temporary;

/// Room for a space, the longest status and a line end.
const STATUS_BYTES: usize = 16;

static HEX_PAIRS: [[u8; 2]; 256] = {
    let (mut pairs, mut byte, digits) = ([[0; 2]; 256], 0, b"0123456789abcdef");
    while byte < 256 {
        pairs[byte] = [digits[byte / 16], digits[byte % 16]];
        byte += 1;
    }
    pairs
};

pub struct Sink {
    out: Box<dyn Write>,
    /// As the user gave it.
    path: Option<PathBuf>,
    staging: Option<Staging>,
    format: ImageFormat,
    order: ByteOrder,
    next_address: u128,
    buffer: Vec<u8>,
}

/// A file in a hidden folder beside its target, so that a rename can put it there.
struct Staging {
    folder: Temporary,
    target: PathBuf,
}

impl Sink {
    /// Without a `format`, the name decides. Without a `path`, words go to standard output.
    pub fn new(
        path: Option<&Path>,
        format: Option<ImageFormat>,
        order: ByteOrder,
        first_address: u64,
    ) -> Result<Self> {
        let format = format.or(path.map(ImageFormat::of_name)).unwrap_or(ImageFormat::Hex);
        let (out, staging): (Box<dyn Write>, _) = match path {
            Some(path) => {
                let (file, staging) = create(path).map_err(|error| unwritable(path, error))?;
                (Box::new(file), staging)
            }
            None if format == ImageFormat::Raw && io::stdout().is_terminal() => {
                return Err(refusal("raw bytes would garble the terminal", "name a file with -o"));
            }
            None => (Box::new(io::stdout().lock()), None),
        };
        let (path, next_address) = (path.map(Path::to_owned), first_address.into());
        Ok(Self { out, path, staging, format, order, next_address, buffer: Vec::new() })
    }

    pub fn is_raw(&self) -> bool {
        self.format == ImageFormat::Raw
    }

    pub fn write(&mut self, block: &Block) -> Result<()> {
        self.buffer.clear();
        if self.is_raw() {
            if block.address != self.next_address {
                return Err(refusal(
                    format!(
                        "the words jump from @{:x} to @{:x}, and a raw image has no addresses",
                        self.next_address, block.address
                    ),
                    "write hex instead; `encode --depth` fills the gaps",
                ));
            }
            self.next_address = block.end();
            self.buffer.extend_from_slice(&block.bytes);
            self.order.convert(&mut self.buffer, block.word_bytes());
            return self.send();
        }
        if block.is_placed {
            writeln!(self.buffer, "@{:x}", block.address)?;
        }
        let (start, digits) = (self.buffer.len(), block.width.div_ceil(4));
        self.buffer.resize(start + block.word_count() * (digits + 1), b'\n');
        for (line, word) in self.buffer[start..].chunks_exact_mut(digits + 1).zip(block.words()) {
            write_hex(word, &mut line[..digits]);
        }
        self.send()
    }

    /// A line for each word: its data in hex, and its status.
    pub fn write_statuses(&mut self, block: &Block, statuses: &[Status]) -> Result<()> {
        let mut endings = [([0; STATUS_BYTES], 0); 3];
        for status in [Status::Ok, Status::Corrected, Status::Uncorrectable] {
            let (text, (ending, length)) =
                (format!(" {}\n", status.as_str()), &mut endings[status as usize]);
            *length = text.len();
            ending[..*length].copy_from_slice(text.as_bytes());
        }
        let (digits, mut at) = (block.width.div_ceil(4), 0);
        self.buffer.resize(block.word_count() * (digits + STATUS_BYTES), 0);
        for (word, status) in block.words().zip(statuses) {
            write_hex(word, &mut self.buffer[at..at + digits]);
            // A copy of fixed size is much the quicker. The next line overwrites its padding.
            let (ending, length) = &endings[*status as usize];
            self.buffer[at + digits..][..STATUS_BYTES].copy_from_slice(ending);
            at += digits + length;
        }
        self.buffer.truncate(at);
        self.send()
    }

    /// At once, since a program at the other end of a pipe may wait for this answer.
    fn send(&mut self) -> Result<()> {
        let sent = self.out.write_all(&self.buffer).and_then(|()| self.out.flush());
        let path = self.path.as_deref().unwrap_or("standard output".as_ref());
        sent.map_err(|error| unwritable(path, error))
    }

    /// Puts the file in its place. A sink that is dropped instead leaves no trace.
    pub fn commit(self) -> Result<()> {
        drop(self.out);
        let (Some(staging), Some(path)) = (&self.staging, &self.path) else { return Ok(()) };
        fs::rename(staging.file(), &staging.target).map_err(|error| unwritable(path, error))
    }
}

impl Staging {
    fn file(&self) -> PathBuf {
        self.folder.path.join("image")
    }
}

/// A device or a pipe is written directly, since a rename would put a plain file in its place.
fn create(path: &Path) -> io::Result<(File, Option<Staging>)> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        return Ok((File::create(path)?, None));
    }
    if existing.as_ref().is_some_and(|found| found.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let parent = target.parent().ok_or(io::ErrorKind::NotFound)?;
    let folder = Temporary::new(|| Ok(TempDir::with_prefix_in(".parityforge-", parent)?.keep()))?;
    let staging = Staging { folder, target };
    let file = File::create(staging.file())?;
    if let Some(found) = existing {
        file.set_permissions(found.permissions())?;
    }
    Ok((file, Some(staging)))
}

fn unwritable(path: &Path, error: io::Error) -> anyhow::Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => error.into(),
        // The staging folder's own name would only confuse.
        kind => refusal(
            format!("cannot write to {}: {kind}", path.display()),
            "name a file in a folder that exists and that you can write to, or make room on the disk",
        ),
    }
}

fn write_hex(word: &[u8], digits: &mut [u8]) {
    let (odd, pairs) = digits.as_rchunks_mut::<2>();
    let mut left = pairs.len();
    if let [digit] = odd {
        *digit = HEX_PAIRS[usize::from(word[left])][1];
    }
    for pair in pairs {
        left -= 1;
        *pair = HEX_PAIRS[usize::from(word[left])];
    }
}
