import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { z } from 'zod';
import { listen } from './listen.ts';

/** A status, a status with headers, or a connection that is dropped. */
type Mishap = number | { status: number; headers: object } | 'drop';

/**
 * A service on loopback. It works off `mishaps` first, and then takes each request that fits `contract`.
 * One that does not fit fails the test.
 */
export async function loopbackService(contract: z.ZodType) {
  const service = { url: '', mishaps: [] as Mishap[], asked: 0, taken: [] };
  const breaches = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = await json(request);
    service.asked++;
    const { error } = contract.safeParse({ method, url, headers, body });
    if (error) breaches.push(z.prettifyError(error));
    const mishap = error ? 400 : service.mishaps.shift();
    if (mishap === 'drop') return request.socket.destroy();
    if (!mishap) service.taken.push(body);
    const reply = typeof mishap === 'object' ? mishap : { status: mishap ?? 202, headers: {} };
    // Some services repeat the URL in their errors.
    response.writeHead(reply.status, reply.headers).end(JSON.stringify({ message: url }));
  });
  const port = await listen(server);
  service.url = `http://127.0.0.1:${port}`;
  onTestFinished(() => expect(breaches).toEqual([]));
  return service;
}

const post = (body: z.ZodType, headers = {}) =>
  z.object({
    method: z.literal('POST'),
    headers: z.object({ 'content-type': z.literal('application/json'), ...headers }),
    body,
  });

/** As strict as Slack's incoming webhook, which answers 400 to a body with no `text`. */
export const anyWebhook = post(
  z.object({ id: z.string(), kind: z.string(), title: z.string(), text: z.string().min(1) }),
);

const textRun = z.object({ type: z.literal('TextRun'), text: z.string().min(1) });
const card = z.object({
  $schema: z.literal('http://adaptivecards.io/schemas/adaptive-card.json'),
  type: z.literal('AdaptiveCard'),
  version: z.literal('1.2'),
  body: z.array(z.object({ type: z.literal('RichTextBlock'), inlines: z.array(textRun) })),
});
const attachment = z.strictObject({
  contentType: z.literal('application/vnd.microsoft.card.adaptive'),
  contentUrl: z.null(),
  content: card,
});

/** The trigger "When a Teams webhook request is received", with Teams' limit of 28 KB. */
export const teamsWorkflow = post(
  z.strictObject({ type: z.literal('message'), attachments: z.array(attachment).min(1) }),
  { 'content-length': z.coerce.number().max(28_000) },
);

/** "Refresh Dataset In Group" on a shared capacity, which takes no key but notifyOption. */
export const powerBiRefresh = (workspace: string, dataset: string, token: string) =>
  post(z.strictObject({ notifyOption: z.enum(['NoNotification', 'MailOnFailure', 'MailOnCompletion']) }), {
    authorization: z.literal(`Bearer ${token}`),
  }).extend({ url: z.literal(`/v1.0/myorg/groups/${workspace}/datasets/${dataset}/refreshes`) });
