import type { z } from 'zod';
import { WorkError } from '../../base/errors.ts';
import { MalformedReplyError, type Service } from './service.ts';

/** No error repeats the text, which may hold a token or a signed link. */
export function parseReply<Schema extends z.ZodType>(
  text: string,
  schema: Schema,
  service: Service,
): z.output<Schema> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new MalformedReplyError('sent a reply that was cut short, or is not JSON.');
  }
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const field = parsed.error.issues[0]?.path.join('.');
  throw new WorkError(
    `${service.name} sent a reply that does not follow the protocol${field ? `, at ${field}` : ''}.`,
  );
}
