import { DAY_MS } from '../shared/base/clock.ts';

export interface SampleFile {
  source: string;
  name: string;
  text: string;
}

export interface SampleOptions {
  /** The data ends about here. */
  today: Date;
}

/** Generated files for a shipped pipeline, in the order in which to drop them. The same day gives the same files. */
export async function sampleFiles(pipeline: string, options: SampleOptions): Promise<SampleFile[]> {
  const generator: { generate(options: SampleOptions): SampleFile[] } = await import(
    `./pipelines/${pipeline}.ts`
  );
  return generator.generate(options);
}

type Value = string | number | boolean | null;

/** A source's rows as `<source>.csv`. The first row's keys are the header. */
export function csvFile(source: string, rows: Record<string, Value>[]): SampleFile {
  const cell = (value: Value): string =>
    /[",\n]/.test(String(value)) ? `"${String(value).replaceAll('"', '""')}"` : String(value ?? '');
  const lines = [Object.keys(rows[0] ?? {}), ...rows.map((row) => Object.values(row))];
  return {
    source,
    name: `${source}.csv`,
    text: lines.map((values) => `${values.map(cell).join(',')}\n`).join(''),
  };
}

/** `YYYY-MM-DD`, some days from a date. */
export function dayFrom(date: Date, days: number): string {
  return new Date(date.getTime() + days * DAY_MS).toISOString().slice(0, 10);
}
