import type { Column } from '../../shared/base/columns.ts';
import { NotFoundError, UsageError } from '../../shared/base/errors.ts';
import { suggest } from '../../shared/base/suggest.ts';
import { counted } from '../../shared/base/wording.ts';
import { sharedSchemas } from '../../shared/catalog/access.ts';
import { issueToken, listTokens, revokeToken, type Token } from '../../shared/serve/sharing/tokens.ts';
import type { Workspace } from '../../shared/workspace.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { rowsTable } from '../output/table.ts';
import { print, printError, writeJson } from '../output/terminal.ts';

interface Flags extends LocationFlags {
  endpoint?: string;
  days: number;
  id?: string;
}

type Action = (workspace: Workspace, recipient: string | undefined, flags: Flags) => Promise<void>;

const actions = new Map<string, Action>(Object.entries({ issue, list, revoke }));

export default function share(name: string, recipient: string | undefined, flags: Flags): Promise<void> {
  const action = actions.get(name);
  if (!action) throw new UsageError(`Unknown action "${name}". ${suggest(name, [...actions.keys()])}`);
  return withWorkspace(flags, (workspace) => action(workspace, recipient?.toLowerCase(), flags));
}

async function issue(
  { project, lake }: Workspace,
  recipient: string | undefined,
  flags: Flags,
): Promise<void> {
  if (!recipient) throw new UsageError('Name the recipient: millrace share issue RECIPIENT');
  const known = [...new Set(sharedSchemas(project).flatMap(({ recipients }) => recipients))];
  if (!known.includes(recipient))
    throw new NotFoundError(
      `No share in a pipeline.yaml has the recipient "${recipient}". ${suggest(recipient, known)}`,
    );
  if (flags.days === 0) throw new UsageError('--days must be at least 1.');
  if (!flags.endpoint && !lake.store.localPath)
    throw new UsageError("Give the app's address, such as --endpoint https://my-app.azurewebsites.net");
  const endpoint = endpointOf(flags.endpoint ?? 'http://127.0.0.1:7071');

  const { token, bearer } = await issueToken(lake, recipient, flags.days);
  const profile = {
    shareCredentialsVersion: 1,
    endpoint,
    bearerToken: bearer,
    expirationTime: token.expiresAt,
  };
  await writeJson(profile);
  printError(
    `Issued the token ${token.id} to ${recipient}, until ${token.expiresAt}. It cannot be shown again.`,
  );
}

function endpointOf(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const isLocal = url?.protocol === 'http:' && ['127.0.0.1', 'localhost'].includes(url.hostname);
  if (url?.protocol === 'https:' || isLocal) return `${url.origin}/api/sharing`;
  throw new UsageError('--endpoint takes an https:// address, or an http:// one on this machine.');
}

async function tokensOf({ lake }: Workspace, recipient: string | undefined, id?: string): Promise<Token[]> {
  const tokens = await listTokens(lake);
  return tokens.filter(
    (token) => (recipient ?? token.recipient) === token.recipient && (id ?? token.id) === token.id,
  );
}

async function list(workspace: Workspace, recipient: string | undefined): Promise<void> {
  const columns = ['id', 'recipient', 'issued', 'expires', 'status'].map(
    (name): Column => ({ name, type: 'string' }),
  );
  const rows = (await tokensOf(workspace, recipient)).map(({ id, recipient, issuedAt, expiresAt }) => {
    const status = new Date(expiresAt) > workspace.lake.clock() ? 'active' : 'expired';
    return [id, recipient, issuedAt, expiresAt, status];
  });
  print(rowsTable({ columns, rows }));
}

async function revoke(workspace: Workspace, recipient: string | undefined, { id }: Flags): Promise<void> {
  if (!recipient && !id) throw new UsageError('Name a recipient, or one token with --id.');
  const tokens = await tokensOf(workspace, recipient, id);
  if (tokens.length === 0)
    throw new NotFoundError('There is no such token. "millrace share list" shows them all.');
  for (const token of tokens) await revokeToken(workspace.lake, token);
  print(`Revoked ${counted(tokens.length, 'token')} of ${tokens[0]?.recipient}.`);
}
