import { systemClock } from '../../shared/base/clock.ts';
import { diagnose } from '../../shared/orchestration/doctor/doctor.ts';
import { lakeOf } from '../../shared/storage/lake-address.ts';
import { openStore } from '../../shared/storage/open-store.ts';
import type { LocationFlags } from '../open.ts';
import { print } from '../output/terminal.ts';

export default async function doctor(flags: LocationFlags & { wait: number }): Promise<number> {
  const store = await openStore(lakeOf(flags, process.env), process.env);
  let exitCode = 0;
  for await (const finding of diagnose(store, systemClock, flags.wait * 1000)) {
    print(`${finding.result.padEnd(8)} ${finding.check}: ${finding.found}`);
    if (finding.result !== 'failed') continue;
    print(`${' '.repeat(8)} ${finding.advice}`);
    exitCode = 1;
  }
  return exitCode;
}
