import { runTests } from '../../shared/authoring/unit-tests/run-tests.ts';
import { describeProblem } from '../../shared/base/errors.ts';
import { counted } from '../../shared/base/wording.ts';
import { type LocationFlags, withScratchLake } from '../open.ts';
import { print, warn } from '../output/terminal.ts';

const MOST_SHOWN = 20;

export default async function test(pipeline: string | undefined, where: LocationFlags): Promise<number> {
  const results = await withScratchLake(where, (workspace) => runTests(workspace, pipeline));
  for (const { pipeline, name, failures } of results) {
    print(`${failures.length > 0 ? 'FAIL' : 'ok  '}  ${pipeline}: ${name}`);
    for (const failure of failures.slice(0, MOST_SHOWN)) print(`      ${describeProblem(failure)}`);
    if (failures.length > MOST_SHOWN) print(`      and ${failures.length - MOST_SHOWN} more`);
  }
  const failed = results.filter(({ failures }) => failures.length > 0).length;
  if (results.length === 0) warn(`there are no tests in pipelines/${pipeline ?? '*'}/tests.`);
  else
    print(`\n${counted(results.length - failed, 'test')} passed${failed > 0 ? `, ${failed} failed` : ''}.`);
  return failed > 0 ? 1 : 0;
}
