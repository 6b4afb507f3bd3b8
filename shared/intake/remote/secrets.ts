import { unescape as percentDecoded } from 'node:querystring';

/** A secret, and the parts of it that a server or a driver may repeat alone: a bearer token, a URL's password. */
function spellingsOf(secret: string): string[] {
  const url = URL.parse(secret);
  const parts = [secret, /^\w+ (\S+)$/.exec(secret)?.[1], url?.password, url?.searchParams.get('password')];
  return parts.flatMap((part) => (part ? [part, encodeURIComponent(part), percentDecoded(part)] : []));
}

/** Text from another party, fit for a message. */
export function withoutSecrets(text: string, secrets: Iterable<string | undefined>): string {
  const spellings = [...secrets].flatMap((secret) => (secret ? spellingsOf(secret) : []));
  return spellings.reduce((rest, spelling) => rest.replaceAll(spelling, '…'), text);
}
