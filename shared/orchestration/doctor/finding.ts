/** What one of the doctor's checks found. A failure always says what to do. */
export type Finding = { check: string; found: string } & (
  | { result: 'ok' | 'skipped' }
  | { result: 'failed'; advice: string }
);
