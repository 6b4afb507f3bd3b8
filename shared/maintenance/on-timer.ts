import { listed } from '../base/wording.ts';
import { raiseAlert } from '../monitoring/alerts/alert.ts';
import type { HandlerResult } from '../orchestration/handlers.ts';
import { frozenViews } from '../reconciliation/orphans.ts';
import type { Workspace } from '../workspace.ts';
import { maintain } from './maintain.ts';

export async function maintainOnTimer(workspace: Workspace): Promise<HandlerResult> {
  const { problems } = await maintain(workspace);
  const warnings = [...problems, ...(await reportFrozenViews(workspace))];
  return { outcomes: [], warning: warnings.join('\n') || undefined };
}

/** A removed pipeline's webhooks went with it, so those of the remaining pipelines are told. */
async function reportFrozenViews(workspace: Workspace): Promise<string[]> {
  const views = await frozenViews(workspace);
  if (views.length === 0) return [];
  const message =
    `No pipeline refreshes ${listed(views, 20)}, and outside readers still see the last figures. ` +
    'If no other project owns them, delete them by name with "millrace maintain --delete-orphans".';
  const told = new Set<string | null | undefined>();
  for (const pipeline of workspace.project.pipelines) {
    const webhooks = [pipeline.settings.alerts.teams, pipeline.settings.alerts.webhook].filter(Boolean);
    if (webhooks.every((setting) => told.has(setting))) continue;
    for (const setting of webhooks) told.add(setting);
    const title = 'Views are no longer refreshed';
    await raiseAlert(workspace, pipeline, { kind: 'frozen_views', cause: views, title, message });
  }
  return [message];
}
