//! Any format inside gzip.

use std::io::{self, BufRead, BufReader, Read, Seek, Write};

use flate2::bufread::GzDecoder;

use crate::error::Fault;
use crate::input::Input;

/// The content of all members. It is counted first, so that refusing too much of it takes no memory.
pub(crate) fn unpack(mut packed: Input) -> Result<Input, Fault> {
    let mut allowance = packed.allowance;
    let size = copy(&mut packed, allowance.left() + 1, &mut io::sink()).map_err(damaged)?;
    allowance.spend(size)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(io::Error::from)?;
    copy(&mut packed, size, &mut bytes).map_err(damaged)?;
    let mut input = Input::of_bytes(bytes)?;
    input.allowance = allowance;
    Ok(input)
}

/// Unpacks up to `most` bytes. Zeros after a member are padding, as tapes and some transfers add.
fn copy(packed: &mut Input, most: u64, out: &mut impl Write) -> io::Result<u64> {
    packed.rewind()?;
    let mut packed = BufReader::new(packed);
    let mut size = 0;
    while size < most
        && let Some(&next) = packed.fill_buf()?.first()
    {
        if next == 0 {
            packed.consume(1);
        } else {
            size += io::copy(&mut GzDecoder::new(&mut packed).take(most - size), out)?;
        }
    }
    Ok(size)
}

fn damaged(error: io::Error) -> Fault {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Fault::cut_short("it ends in the middle of its gzip data"),
        _ => Fault::malformed(format!("the gzip data is damaged: {error}")),
    }
}
