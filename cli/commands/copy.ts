import { systemClock } from '../../shared/base/clock.ts';
import { counted, grouped, listed } from '../../shared/base/wording.ts';
import { Lake } from '../../shared/lake/lake.ts';
import { copyLake } from '../../shared/maintenance/copy/copy-lake.ts';
import { openStore } from '../../shared/storage/open-store.ts';
import { type LocationFlags, locationOf } from '../open.ts';
import { print, showProgress, warn } from '../output/terminal.ts';

/** It loads no definitions, so a mistake in one never keeps a backup from being made. */
export default async function copy({ to, ...where }: LocationFlags & { to: string }): Promise<void> {
  const { env } = process;
  const lake = await Lake.open(await openStore(locationOf(where), env), systemClock, env);
  const target = await openStore(to, env);
  const { copied, bytes, deleted, keptTables } = await copyLake(lake, target, showProgress);
  const removal = deleted > 0 ? `, and deleted ${counted(deleted, 'file')} that the lake no longer has` : '';
  print(
    copied + deleted === 0
      ? `${target.location} is up to date.`
      : `Copied ${counted(copied, 'file')} (${grouped(bytes)} bytes) to ${target.location}${removal}.`,
  );
  if (keptTables.length > 0) warn(`the lake no longer has ${listed(keptTables, 20)}. The copy keeps them.`);
}
