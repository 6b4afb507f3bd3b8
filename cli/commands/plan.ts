import { plan as planChanges } from '../../shared/authoring/plan/plan.ts';
import { requireAsOf } from '../arguments.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { markdown, plainText } from '../output/markup.ts';
import { describeUnpolled, planReport } from '../output/plan-report.ts';
import { printProblems } from '../output/run-report.ts';
import { print, warn, writeJson } from '../output/terminal.ts';

interface Flags extends LocationFlags {
  format: 'table' | 'json' | 'markdown';
  asOf?: string;
}

export default function plan(
  pipeline: string | undefined,
  { format, asOf, ...where }: Flags,
): Promise<number> {
  requireAsOf(asOf);
  return withWorkspace(where, async (workspace) => {
    const found = await planChanges(workspace, { pipeline, asOf });
    for (const report of found.reports) {
      // The other forms list the failures themselves.
      const outcomes = report.outcomes.filter(
        ({ status }) => format === 'json' || !['failed', 'refused'].includes(status),
      );
      printProblems({ outcomes });
      if (format === 'json' && report.status === 'waiting')
        warn(`${report.pipeline}: ${report.outcomes.find(({ status }) => status === 'waiting')?.message}`);
    }
    if (format === 'json') {
      for (const source of found.unpolled) warn(describeUnpolled(source, plainText.code));
      await writeJson(found.changes);
    } else print(planReport(found, format === 'markdown' ? markdown : plainText));
    return found.reports.some(({ status }) => status === 'failed') ? 1 : 0;
  });
}
