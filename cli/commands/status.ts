import { allFeeds } from '../../shared/catalog/project.ts';
import { unclaimedWarning } from '../../shared/lake/landing.ts';
import { describeOrphans, findOrphans } from '../../shared/reconciliation/orphans.ts';
import { projectStatus } from '../../shared/reconciliation/status.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { pipelineLines, truncatedList } from '../output/status-report.ts';
import { print, writeJson } from '../output/terminal.ts';

export default function status(
  pipeline: string | undefined,
  { all, json, ...where }: LocationFlags & { all?: boolean; json?: boolean },
): Promise<void> {
  return withWorkspace(where, async (workspace) => {
    const found = await projectStatus(workspace, pipeline);
    const orphans = await findOrphans(workspace);
    if (json) return writeJson({ ...found, orphans });
    const most = all ? Infinity : 10;
    const feeds = allFeeds(workspace.project);
    const blocks = [
      ...found.pipelines.map((each) => pipelineLines(each, most)),
      truncatedList(found.stray, most, 'stray file', (path) => `stray: ${unclaimedWarning(path, feeds)}`),
      describeOrphans(workspace.project, orphans).map((line) => `orphan: ${line}`),
    ].filter((lines) => lines.length > 0);
    print(blocks.map((lines) => lines.join('\n')).join('\n\n') || 'The project has no pipelines yet.');
  });
}
