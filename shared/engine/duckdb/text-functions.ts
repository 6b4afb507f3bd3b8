/** What the typing of text needs and the engines spell differently. */
export const textMacros: string[] = [
  // Whether the pattern matches the whole text.
  `_matches(s, pattern) AS regexp_full_match(s, pattern)`,
  // The replacement names groups as $1 to $9.
  `_replace_all(s, pattern, replacement) AS regexp_replace(s, pattern, replace(replacement, '$', '\\'), 'g')`,

  // These three take a TIMESTAMP that holds a local time, with no zone.
  `_plus_micros(clock, micros) AS clock + to_microseconds(micros)`,
  // A cast gives the same, but asks the calendar about every row.
  `_in_utc(clock) AS make_timestamptz(epoch_us(clock))`,
  // A time that the clocks skipped takes the offset from before the change; one they repeated, that from after.
  `_in_zone(clock, zone_name) AS timezone(zone_name, clock)`,
];
