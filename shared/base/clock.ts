export type Clock = () => Date;

export const systemClock: Clock = () => new Date();

export const MINUTE_MS = 60_000;
export const DAY_MS = 24 * 60 * MINUTE_MS;

/** The calendar date, as `YYYY-MM-DD`, that an instant falls on in a time zone. */
export function dateIn(timeZone: string, instant: Date): string {
  if (timeZone === 'UTC') return instant.toISOString().slice(0, 10);
  // Swedish is a locale that writes dates the ISO way.
  return new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short' }).format(instant);
}

/** The first instant of a calendar date in a time zone. */
export function startOfDay(timeZone: string, date: string): Date {
  // Every zone is a whole number of quarter hours from UTC, and at most 14 hours ahead.
  const quarterHour = 15 * 60_000;
  let instant = Date.parse(date) - 56 * quarterHour;
  while (dateIn(timeZone, new Date(instant)) < date) instant += quarterHour;
  return new Date(instant);
}
