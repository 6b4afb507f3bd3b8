import type { Project } from '../catalog/project.ts';
import type { Workspace } from '../workspace.ts';
import { recordDeployment, requireWritable } from './protection/protection.ts';
import { RUNS } from './run-path.ts';

const recorded = new WeakSet<Project>();

/**
 * Comes before any work of the functions that writes. In Azure, the app's definitions are the deployed ones,
 * which each instance notes once. Under `millrace dev` or Core Tools they are a checkout like any other.
 */
export async function guardDeployment(workspace: Workspace): Promise<void> {
  const { env, lake, project } = workspace;
  if (env.MILLRACE_LOCAL_HOST || env.AZURE_FUNCTIONS_ENVIRONMENT === 'Development')
    return requireWritable(workspace);
  if (recorded.has(project)) return;
  // Where functions have run before, this is an upgrade, and the scripts around it must keep working.
  await recordDeployment(workspace, async () => (await lake.store.list(RUNS)).length === 0);
  recorded.add(project);
}
