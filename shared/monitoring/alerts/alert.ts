import { fingerprint } from '../../base/fingerprint.ts';
import type { Pipeline } from '../../catalog/project.ts';
import type { Step } from '../../catalog/table-name.ts';
import type { Workspace } from '../../workspace.ts';
import { enqueue } from '../outbox/outbox.ts';
import { alertChannels } from './channels.ts';

/** Even if every character needs an escape, a card stays within the 28 KB that Teams takes. */
const LONGEST_MESSAGE = 3000;

export interface Alert {
  kind: 'failure' | 'refused_file' | 'timeout' | 'row_count' | 'frozen_views';
  /** Alerts with equal causes are one alert. */
  cause: unknown[];
  title: string;
  message: string;
  step?: Step;
  table?: string;
  runId?: string;
}

/** Queues an alert for each of the pipeline's webhooks. True if any had not been sent it before. */
export async function raiseAlert(
  workspace: Workspace,
  pipeline: Pipeline,
  { cause, ...alert }: Alert,
): Promise<boolean> {
  const id = fingerprint([pipeline.name, alert.kind, cause]);
  const characters = [...alert.message];
  const message =
    characters.length > LONGEST_MESSAGE ? `${characters.slice(0, LONGEST_MESSAGE).join('')}…` : alert.message;
  const payload = {
    id,
    pipeline: pipeline.name,
    ...alert,
    message,
    at: workspace.lake.clock().toISOString(),
  };
  let isNews = false;
  for (const channel of alertChannels(workspace, pipeline))
    isNews = (await enqueue(workspace, channel, id, payload)) || isNews;
  return isNews;
}
