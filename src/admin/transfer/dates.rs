//! Dates as SQL Server, Excel and people write them. One with no zone is taken as UTC.

use jiff::civil;
use jiff::tz::Offset;

use crate::model::Time;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// 04/03/2019 is the 4th of March.
    Dmy,
    /// 03/04/2019 is the 4th of March.
    Mdy,
}

pub fn parse(text: &str, order: Option<DateOrder>) -> Result<Time, &'static str> {
    const UNREADABLE: &str = "Expected a date such as 2019-03-04 17:05:09.";
    match (order, read(text, DateOrder::Dmy), read(text, DateOrder::Mdy)) {
        (_, None, None) => Err(UNREADABLE),
        (Some(DateOrder::Dmy), time, _) => time
            .ok_or("This is not a date with the day first, as the others are; see --date-order."),
        (Some(DateOrder::Mdy), _, time) => time
            .ok_or("This is not a date with the month first, as the others are; see --date-order."),
        (None, Some(day_first), Some(month_first)) if day_first != month_first => Err(
            "The file does not show whether the day or the month comes first. Pass --date-order dmy or --date-order mdy.",
        ),
        (None, day_first, month_first) => day_first.or(month_first).ok_or(UNREADABLE),
    }
}

/// The order that a value proves, by being a date in no other.
pub fn order_shown_by(text: &str) -> Option<DateOrder> {
    match (read(text, DateOrder::Dmy), read(text, DateOrder::Mdy)) {
        (Some(_), None) => Some(DateOrder::Dmy),
        (None, Some(_)) => Some(DateOrder::Mdy),
        _ => None,
    }
}

/// To the second, which is as fine as export writes.
fn read(text: &str, order: DateOrder) -> Option<Time> {
    let text = text.trim().to_ascii_lowercase();
    let (date, (time, offset)) = match text.find(':') {
        None => (text.as_str(), (civil::Time::midnight(), Offset::UTC)),
        Some(colon) => {
            let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
            (date.strip_suffix('t').unwrap_or(date), read_time(&text[date.len()..])?)
        }
    };
    let timestamp = offset.to_timestamp(read_date(date, order)?.to_datetime(time)).ok()?;
    Some(Time::from_micros(timestamp.as_second() * 1_000_000))
}

fn read_date(text: &str, order: DateOrder) -> Option<civil::Date> {
    let parts: Vec<_> = text
        .split(|c: char| c.is_whitespace() || "/-.,".contains(c))
        .filter(|part| !part.is_empty())
        .collect();
    let is_name = |part: &str| part.starts_with(|c: char| c.is_ascii_alphabetic());
    let (year, month, day) = match (&parts[..], order) {
        (&[packed], _) if packed.len() == 8 && packed.is_ascii() => {
            (&packed[..4], &packed[4..6], &packed[6..])
        }
        (&[year, month, day], _) if year.len() == 4 && !is_name(year) => (year, month, day),
        (&[month, day, year], _) if is_name(month) => (year, month, day),
        (&[day, month, year], _) if is_name(month) => (year, month, day),
        (&[day, month, year], DateOrder::Dmy) | (&[month, day, year], DateOrder::Mdy) => {
            (year, month, day)
        }
        _ => return None,
    };
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (4, year) => year,
        (2, year @ 0..70) => 2000 + year,
        (2, year) => 1900 + year,
        _ => return None,
    };
    let named =
        MONTHS.iter().zip(1..).find(|(name, _)| month.len() >= 3 && name.starts_with(month));
    civil::Date::new(
        year,
        named.map(|(_, number)| number).or_else(|| month.parse().ok())?,
        day.parse().ok()?,
    )
    .ok()
}

fn read_time(text: &str) -> Option<(civil::Time, Offset)> {
    let (clock, suffix) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()),
    );
    let mut numbers = clock.split([':', '.', ',']).take(3).map(|number| number.parse::<i8>().ok());
    let (hour, minute, second) =
        (numbers.next()??, numbers.next()??, numbers.next().unwrap_or(Some(0))?);
    let (hour, offset) = match suffix.trim() {
        "" | "z" | "utc" => (hour, Offset::UTC),
        "am" if (1..=12).contains(&hour) => (hour % 12, Offset::UTC),
        "pm" if (1..=12).contains(&hour) => (hour % 12 + 12, Offset::UTC),
        zone => (
            hour,
            jiff::fmt::temporal::Pieces::parse(&format!("2000-01-01T00:00{zone}"))
                .ok()?
                .to_numeric_offset()?,
        ),
    };
    Some((civil::Time::new(hour, minute, second, 0).ok()?, offset))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn zones_are_applied_and_nonsense_is_refused() {
        assert_eq!(
            parse("2019-03-04 17:05:09.1234567 +01:00", None).unwrap().to_string(),
            "2019-03-04T16:05:09Z"
        );
        for text in [
            "2019-02-30",
            "13/13/2019",
            "43528",
            "2019-03-04 25:00",
            "3/4/219",
            "2019-03-04 13:00 pm",
            "soon",
        ] {
            assert!(parse(text, Some(DateOrder::Mdy)).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn every_spelling_gives_the_same_instant(seconds in 0..3_000_000_000_i64) {
            let time = Time::from_micros(seconds * 1_000_000);
            for (pattern, order) in [
                ("%Y-%m-%dT%H:%M:%SZ", None),
                ("%Y-%m-%d %H:%M:%S.123", None),
                ("%Y%m%d %H:%M:%S", None),
                ("%b %e %Y %l:%M:%S:000%p", None),
                ("%d-%b-%y %H:%M:%S", None),
                ("%B %-d, %Y %H:%M:%S", None),
                ("%-m/%-d/%Y %-I:%M:%S %p", Some(DateOrder::Mdy)),
                ("%d.%m.%Y %H:%M:%S", Some(DateOrder::Dmy)),
            ] {
                let text = time.format(pattern);
                prop_assert_eq!(parse(&text, order), Ok(time), "{}", text);
                // With no order given, it is right or refused, never guessed.
                prop_assert_eq!(parse(&text, None).unwrap_or(time), time, "{}", text);
            }
        }

        #[test]
        fn any_text_that_shows_an_order_is_read_in_it(text in "[0-9/: .+tapmé-]{0,22}") {
            let shown = order_shown_by(&text);
            prop_assert!(shown.is_none() || parse(&text, shown).is_ok());
        }
    }
}
