import { modulesIn } from '../catalog/project-code.ts';
import { ProjectFiles } from '../catalog/project-files.ts';
import type { Lake } from '../lake/lake.ts';
import { age } from './age.ts';
import { categorySpend } from './category-spend.ts';
import { clampAndFill } from './clamp-and-fill.ts';
import { greeting } from './greeting.ts';
import { scoreLogistic } from './logistic/score.ts';
import { trainLogistic } from './logistic/train.ts';
import { monthlyCount } from './monthly-count.ts';
import { pointInTimeJoin } from './point-in-time-join.ts';
import { trailingSpend } from './trailing-spend.ts';
import { trailingWeeks } from './trailing-weeks.ts';
import type { Transformer } from './transformer.ts';
import { unionEvents } from './union-events.ts';
import { weeklyStreak } from './weekly-streak.ts';

export const builtIn: Transformer[] = [
  age,
  categorySpend,
  clampAndFill,
  greeting,
  monthlyCount,
  pointInTimeJoin,
  scoreLogistic,
  trailingSpend,
  trailingWeeks,
  trainLogistic,
  unionEvents,
  weeklyStreak,
];

/** The transformers that a project's jobs may name: the built-in ones, and its own. */
export async function loadTransformers(projectDir: string, lake: Lake): Promise<Transformer[]> {
  const files = new ProjectFiles(projectDir);
  if (modulesIn(files, 'transformers').length === 0) return builtIn;
  const { loadCustom } = await import('./load-custom.ts');
  return [...builtIn, ...(await loadCustom(files, { taken: builtIn.map(({ name }) => name), lake }))];
}
