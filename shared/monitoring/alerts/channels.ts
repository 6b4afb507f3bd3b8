import { z } from 'zod';
import type { Pipeline } from '../../catalog/project.ts';
import type { Workspace } from '../../workspace.ts';
import { type Channel, channelFolder } from '../outbox/outbox.ts';
import { postJson } from '../outbox/post.ts';

/** An alert as it waits in the outbox. */
const payloadSchema = z.object({
  id: z.string(),
  kind: z.string(),
  pipeline: z.string(),
  step: z.string().nullable().default(null),
  table: z.string().nullable().default(null),
  runId: z.string().nullable().default(null),
  at: z.string(),
  title: z.string(),
  message: z.string(),
});
type AlertPayload = z.output<typeof payloadSchema>;

const formats = {
  // Teams throttles above four requests a second.
  teams: { body: teamsMessage, pauseMs: 260 },
  webhook: { body: webhookMessage, pauseMs: 0 },
};

/** The webhooks that a pipeline names. A URL is read from its setting at the moment of sending, and stored nowhere. */
export function alertChannels({ env, lake, isBranch }: Workspace, pipeline: Pipeline): Channel[] {
  if (isBranch) return [];
  return (['teams', 'webhook'] as const).flatMap((name): Channel[] => {
    const setting = pipeline.settings.alerts[name];
    if (!setting) return [];
    const { body, pauseMs } = formats[name];
    const url = env[setting] ?? '';
    return [
      {
        folder: channelFolder(pipeline, name),
        title: `The webhook in ${setting}`,
        lack: url ? undefined : `the setting ${setting} is not set`,
        pauseMs,
        send: (message) =>
          postJson(
            { url, setting, body: body(payloadSchema.parse(message)), rejections: [400, 413, 422] },
            lake.clock,
          ),
      },
    ];
  });
}

/** Slack refuses a body with no `text`. It reads `<…>` as a link or a mention, so a file's name or a cell is escaped. */
function webhookMessage(alert: AlertPayload): unknown {
  const text = `${alert.title}\n${alert.message}`;
  return { ...alert, text: text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;') };
}

/** What a Workflows webhook takes. A TextRun shows no Markdown, so a file's name or a cell cannot become a link. */
function teamsMessage({ kind, title, message, step, runId, at }: AlertPayload): unknown {
  const line = (text: string, style: object = {}): object => ({
    type: 'RichTextBlock',
    inlines: [{ type: 'TextRun', text, ...style }],
  });
  const content = {
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    type: 'AdaptiveCard',
    version: '1.2',
    body: [
      line(title, {
        weight: 'Bolder',
        size: 'Medium',
        color: kind === 'row_count' ? 'Warning' : 'Attention',
      }),
      line(message),
      line([step && `Step ${step}`, runId && `run ${runId}`, at].filter(Boolean).join(', '), {
        isSubtle: true,
      }),
    ],
  };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content }],
  };
}
