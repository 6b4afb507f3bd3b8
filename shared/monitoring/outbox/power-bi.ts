import type { Pipeline } from '../../catalog/project.ts';
import { managedIdentityToken } from '../../storage/identity-token.ts';
import type { Workspace } from '../../workspace.ts';
import { type Channel, channelFolder, enqueue, type Reply } from './outbox.ts';
import { postJson } from './post.ts';

const SERVICE = 'https://api.powerbi.com';
const SCOPE = 'https://analysis.windows.net/powerbi/api/.default';

/** The pipeline's semantic model, if it names one. A person's own login is never used: a local run must not refresh production. */
export function refreshChannels({ env, lake, isBranch }: Workspace, pipeline: Pipeline): Channel[] {
  const model = pipeline.settings.power_bi;
  if (!model || isBranch) return [];
  const service = (env.MILLRACE_POWER_BI_URL || SERVICE).replace(/\/+$/, '');
  const url = `${service}/v1.0/myorg/groups/${model.workspace}/datasets/${model.dataset}/refreshes`;

  async function send(): Promise<Reply> {
    const token =
      env.MILLRACE_POWER_BI_TOKEN || (await managedIdentityToken(env, SCOPE).catch(() => undefined));
    if (!token) return { kind: 'later', problem: "cannot be asked: the app's identity got no token." };
    const request = {
      url,
      setting: 'MILLRACE_POWER_BI_URL',
      headers: { authorization: `Bearer ${token}` },
      // Any other key asks for an enhanced refresh, which shared capacities refuse.
      body: { notifyOption: 'NoNotification' },
      // A 400 is also how it says that a refresh is running. That one may have begun before this release.
      rejections: [],
    };
    return postJson(request, lake.clock);
  }
  const canSignIn = env.MILLRACE_POWER_BI_TOKEN || env.IDENTITY_ENDPOINT;
  const lack = canSignIn ? undefined : 'there is no managed identity, and MILLRACE_POWER_BI_TOKEN is not set';
  return [{ folder: channelFolder(pipeline, 'power-bi'), title: 'Power BI', lack, coalesces: true, send }];
}

/** Asks for a refresh, once for each release. */
export async function queueRefresh(workspace: Workspace, pipeline: Pipeline, release: number): Promise<void> {
  for (const channel of refreshChannels(workspace, pipeline))
    await enqueue(workspace, channel, `release-${release}`, { release });
}
