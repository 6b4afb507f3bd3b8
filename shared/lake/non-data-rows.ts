/** The `_error` of a line that is known to be no row of the table, so that no key is hidden in it. */
export const nonDataRows = {
  header: 'repeats the header',
  subheading: 'describes the columns, under the header',
  total: 'is a row of totals',
  note: 'is a note under the table',
};
