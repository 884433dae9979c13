//! A walk through XML that builds no tree, as a mesh has millions of elements.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{Fault, quoted};
use crate::limits;

pub(crate) enum Item<'a> {
    Tag(Tag<'a>),
    #[cfg_attr(not(feature = "vtk"), expect(dead_code))]
    Text(&'a str),
}

/// The start of an element. Names are taken without their prefixes.
pub(crate) struct Tag<'a>(&'a BytesStart<'a>);

impl Tag<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub fn get(&self, name: &str) -> Result<Option<Cow<'_, str>>, Fault> {
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            if attribute.key.local_name().into_inner() == name {
                return attribute.normalized_value(XmlVersion::Implicit1_0).map(Some).map_err(damaged);
            }
        }
        Ok(None)
    }

    pub fn text(&self, name: &str) -> Result<Cow<'_, str>, Fault> {
        self.get(name)?.ok_or_else(|| Fault::malformed(format!("{} has no `{name}`", quoted(self.name().as_bytes()))))
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<T, Fault> {
        let text = self.text(name)?;
        text.trim().parse().map_err(|_| Fault::malformed(format!("{} is no valid `{name}`", quoted(text.as_bytes()))))
    }
}

/// Shows `visit` each tag and text with the name of the element that it is in. Entities are never expanded.
pub(crate) fn walk(text: &str, mut visit: impl FnMut(&str, Item) -> Result<(), Fault>) -> Result<(), Fault> {
    let mut reader = Reader::from_str(text);
    let mut open = Vec::<String>::new();
    let mut step = |reader: &mut Reader<&[u8]>| {
        let parent = open.last().map_or("", String::as_str);
        match reader.read_event().map_err(damaged)? {
            Event::Start(start) => {
                visit(parent, Item::Tag(Tag(&start)))?;
                open.push(Tag(&start).name().to_owned());
                limits::check_nesting(open.len() as u64)?;
            }
            Event::Empty(start) => visit(parent, Item::Tag(Tag(&start)))?,
            Event::Text(text) => visit(parent, Item::Text(&text))?,
            Event::End(_) => _ = open.pop(),
            Event::Eof if open.is_empty() => return Ok(false),
            Event::Eof => return Err(Fault::cut_short(format!("it ends inside {}", quoted(parent.as_bytes())))),
            _ => {}
        }
        Ok(true)
    };
    while step(&mut reader).map_err(|fault: Fault| fault.at_byte(text.as_bytes(), reader.buffer_position() as usize))? {
    }
    Ok(())
}

fn damaged(error: impl std::fmt::Display) -> Fault {
    Fault::malformed(format!("the XML is damaged or cut short: {error}"))
}
