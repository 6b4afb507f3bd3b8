import { counted, grouped } from '../base/wording.ts';
import { isFailure, type Outcome, RELEASE } from '../lake/outcome.ts';

export interface LogLine {
  level: 'info' | 'warning' | 'error';
  text: string;
}

/** What a step did, for a log. Tables that needed nothing are left out. */
export function describeOutcomes(outcomes: Outcome[]): LogLine[] {
  return outcomes.flatMap((outcome): LogLine[] => {
    const { table, status, message, warnings = [] } = outcome;
    const lines = warnings.map((warning): LogLine => ({ level: 'warning', text: `${table}: ${warning}` }));
    if (status === 'written') return [{ level: 'info', text: describeWrite(outcome) }, ...lines];
    if (isFailure(outcome) && status !== 'blocked')
      return [...lines, { level: 'error', text: `${table}: ${message}` }];
    return table === RELEASE && status !== 'unchanged'
      ? [{ level: 'info', text: `no release: ${message}` }]
      : lines;
  });
}

function describeWrite({ table, version, rowsOut = 0, quarantined }: Outcome): string {
  if (table === RELEASE) return `release ${version} is published`;
  return `${table}: ${counted(rowsOut, 'row')}${quarantined ? `, ${grouped(quarantined)} quarantined` : ''}`;
}
