//! Any format inside gzip.

use std::io::{self, BufReader, Read, Seek};

use flate2::bufread::MultiGzDecoder;

use crate::error::Fault;
use crate::input::Input;

/// The content of all members. It is counted first, so that refusing too much of it takes no memory.
pub(crate) fn unpack(mut packed: Input) -> Result<Input, Fault> {
    let mut allowance = packed.allowance;
    let size = copy(&mut packed, allowance.left() + 1, &mut io::sink())?;
    allowance.spend(size)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(io::Error::from)?;
    copy(&mut packed, size, &mut bytes)?;
    let mut input = Input::of_bytes(bytes)?;
    input.allowance = allowance;
    Ok(input)
}

fn copy(packed: &mut Input, most: u64, out: &mut impl io::Write) -> Result<u64, Fault> {
    packed.rewind()?;
    io::copy(&mut MultiGzDecoder::new(BufReader::new(packed)).take(most), out).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => Fault::cut_short("it ends in the middle of its gzip data"),
        _ => Fault::malformed(format!("the gzip data is damaged: {error}")),
    })
}
