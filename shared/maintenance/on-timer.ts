import type { HandlerResult } from '../orchestration/handlers.ts';
import type { Workspace } from '../workspace.ts';
import { maintain } from './maintain.ts';

export async function maintainOnTimer(workspace: Workspace): Promise<HandlerResult> {
  const { problems } = await maintain(workspace);
  return { outcomes: [], warning: problems.join('\n') || undefined };
}
