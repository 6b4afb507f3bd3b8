import { UsageError } from '../../shared/base/errors.ts';
import { protectLake, unprotectLake } from '../../shared/orchestration/protection/protection.ts';
import { type LocationFlags, withWorkspace } from '../open.ts';
import { print, warn } from '../output/terminal.ts';

export default function protect(state: string, where: LocationFlags): Promise<void> {
  if (state !== 'on' && state !== 'off')
    throw new UsageError('Write "millrace protect on" or "millrace protect off".');
  return withWorkspace(where, async (workspace) => {
    const { location } = workspace.lake.store;
    if (state === 'off') {
      await unprotectLake(workspace.lake);
      return print(`${location} is not protected: any checkout can write to it.`);
    }
    const { mayWrite } = await protectLake(workspace);
    print(`${location} is protected: only the definitions last released or deployed can write to it.`);
    if (!mayWrite) warn("This checkout's definitions are not those, so it needs --branch.");
  });
}
