//! The units of a LAS file's coordinate system, which is given as well-known text or as GeoTIFF keys.

use std::collections::BTreeMap;

use crate::units::{FOOT, METRE};

const SURVEY_FOOT: f64 = 1200.0 / 3937.0;
/// The numbers of the records that hold the text and the keys.
const TEXT_RECORD: u16 = 2112;
const KEYS_RECORD: u16 = 34735;
/// GeoTIFF's keys,
const MODEL_TYPE: u16 = 1024;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTED_UNIT: u16 = 3076;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
/// the model type of longitude and latitude, and the values that are EPSG codes.
const GEOGRAPHIC: u16 = 2;
const EPSG_CODES: std::ops::Range<u16> = 1024..32767;
/// The projected and vertical systems of EPSG 11.022 that are in feet, as codes and ranges of codes.
const SYSTEMS_IN_FEET: &str = include_str!("systems-in-feet.txt");

/// Lengths are in metres.
#[derive(Default)]
pub(super) struct System {
    pub is_geographic: bool,
    pub horizontal: Option<f64>,
    pub vertical: Option<f64>,
}

impl System {
    pub fn of(header: &las::Header) -> Self {
        let record = |id: u16| header.all_vlrs().find(|it| it.record_id == id && it.user_id == "LASF_Projection");
        let text = record(TEXT_RECORD).map(|it| Self::of_text(&String::from_utf8_lossy(&it.data).to_uppercase()));
        let keys = record(KEYS_RECORD).map(|it| Self::of_keys(&it.data));
        let by_rank = if header.has_wkt_crs() { [text, keys] } else { [keys, text] };
        by_rank.into_iter().flatten().find(|it| it.is_geographic || it.horizontal.is_some()).unwrap_or_default()
    }

    /// After a header, each key is its number, where its value is (0 for here), a count and the value.
    fn of_keys(data: &[u8]) -> Self {
        let field = |key: &[u8], k: usize| u16::from_le_bytes([key[2 * k], key[2 * k + 1]]);
        let inline = data.chunks_exact(8).skip(1).filter(|key| field(key, 1) == 0);
        let keys: BTreeMap<_, _> = inline.map(|key| (field(key, 0), field(key, 3))).collect();
        let system = |key: u16| keys.get(&key).copied().filter(|code| EPSG_CODES.contains(code));
        let length = |unit: u16, of: u16| match keys.get(&unit) {
            Some(9001) => Some(METRE),
            Some(9002) => Some(FOOT),
            Some(9003) => Some(SURVEY_FOOT),
            _ => system(of).map(|code| if is_in_feet(code) { FOOT } else { METRE }),
        };
        let is_geographic = system(PROJECTED_SYSTEM).is_none()
            && keys.get(&MODEL_TYPE).map_or(keys.contains_key(&GEOGRAPHIC_SYSTEM), |&model| model == GEOGRAPHIC);
        // Old files name only the vertical datum there, which says nothing of the unit.
        let is_vertical_known = keys.contains_key(&VERTICAL_UNIT) || system(VERTICAL_SYSTEM).is_some_and(is_in_feet);
        Self {
            is_geographic,
            horizontal: length(PROJECTED_UNIT, PROJECTED_SYSTEM),
            vertical: length(VERTICAL_UNIT, VERTICAL_SYSTEM).filter(|_| is_vertical_known),
        }
    }

    /// Either version of the text is nested as `KEYWORD["name", ...]`. A unit belongs to the system that it is in.
    fn of_text(text: &str) -> Self {
        let mut system = Self::default();
        let mut open = Vec::new();
        let mut is_quoted = false;
        let mut start = 0;
        // A bound system goes on with another that it can be converted to.
        let text = text.split("TARGETCRS").next().unwrap_or_default();
        for (at, mark) in text.match_indices(['"', '[', '(', ']', ')', ',']) {
            is_quoted ^= mark == "\"";
            match mark {
                "[" | "(" if !is_quoted => {
                    let keyword = text[start..at].trim();
                    let owner = open.iter().rev().take(2).find(|&&it| it != "AXIS").copied().unwrap_or_default();
                    system.add(owner, keyword, &text[at + 1..]);
                    open.push(keyword);
                }
                "]" | ")" if !is_quoted => _ = open.pop(),
                _ => {}
            }
            start = at + 1;
        }
        system
    }

    fn add(&mut self, owner: &str, keyword: &str, arguments: &str) {
        match (owner, keyword) {
            ("" | "COMPD_CS", "GEOGCS") => self.is_geographic = true,
            (_, "CS") => {
                self.is_geographic |= arguments.trim_start().starts_with("ELLIPSOIDAL") && !owner.starts_with("BASE")
            }
            ("VERT_CS" | "VERTCS" | "VERTCRS" | "VERTICALCRS", "UNIT" | "LENGTHUNIT") => {
                self.vertical = length(arguments)
            }
            (
                "PROJCS" | "PROJCRS" | "PROJECTEDCRS" | "GEOCCS" | "LOCAL_CS" | "ENGCRS" | "ENGINEERINGCRS",
                "UNIT" | "LENGTHUNIT",
            )
            | ("GEODCRS" | "GEODETICCRS", "LENGTHUNIT") => {
                self.horizontal = self.horizontal.or_else(|| length(arguments))
            }
            _ => {}
        }
    }
}

/// From `"name", metres`. Some writers give a foot the length 1.
fn length(arguments: &str) -> Option<f64> {
    let mut parts = arguments.splitn(3, '"').skip(1);
    let name = parts.next()?;
    let metres: f64 = parts.next()?.split([',', ']', ')']).nth(1)?.trim().parse().ok()?;
    if metres == METRE && (name.contains("FOOT") || name.contains("FEET")) {
        return Some(if name.contains("US") { SURVEY_FOOT } else { FOOT });
    }
    (metres.is_normal() && metres > 0.0).then_some(metres)
}

fn is_in_feet(code: u16) -> bool {
    SYSTEMS_IN_FEET.split_whitespace().any(|range| {
        let (low, high) = range.split_once('-').unwrap_or((range, range));
        matches!((low.parse(), high.parse()), (Ok(low), Ok(high)) if (low..=high).contains(&code))
    })
}
