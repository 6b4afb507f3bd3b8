import { rollBack } from '../../shared/steps/publish/rollback.ts';
import { type LocationFlags, withWritableWorkspace } from '../open.ts';
import { print, warn } from '../output/terminal.ts';

export default function rollback(pipeline: string, where: LocationFlags): Promise<void> {
  return withWritableWorkspace(where, async (workspace) => {
    const { release, isResumed, warnings } = await rollBack(workspace, pipeline);
    for (const warning of warnings) warn(warning);
    const what = isResumed ? 'finished the interrupted rollback' : 'rolled back';
    print(`${release.pipeline}: ${what} to release ${release.restores}, as release ${release.number}.`);
    print('It holds until new data or a changed definition arrives.');
  });
}
