import type { Cell } from '../../base/columns.ts';
import { AUC_SQL } from './evaluate.ts';
import type { Evaluation, Performance, TestedRows, ThresholdGoal } from './evaluation.ts';
import { fit, type Training } from './fit.ts';
import { double, logOddsSql, probabilitySql } from './model.ts';

interface Options {
  /** How many rows are labelled. */
  count: number;
  splits: number;
  goal: ThresholdGoal;
  /** The SQL of a rule, whose value the labelled rows hold as `_baseline`. */
  baseline: string | undefined;
}

type Ask = (sql: string) => Promise<Cell[][]>;
type Counted = Pick<Performance, 'auc' | 'flagged' | 'true_positives'>;

/** A column that ranks the rows, and the value that is compared with a threshold. */
interface Scorer {
  rank: string;
  score: string;
}

/** The probability is cut to six places, so that every engine chooses the same threshold. */
const modelScorer: Scorer = { rank: 'z', score: `floor(1e6 * ${probabilitySql('z')}) / 1e6` };
const baselineScorer: Scorer = { rank: '_baseline', score: '_baseline' };

/**
 * Cuts the rows into `splits + 1` blocks, as scikit-learn's TimeSeriesSplit does, and tests each but the first
 * with a model fitted on all earlier rows. Gives nothing if there are fewer rows than blocks.
 */
export async function evaluateRolling(
  training: Training,
  { count, splits, goal, baseline }: Options,
): Promise<Evaluation | undefined> {
  const { engine, labelled } = training;
  const size = Math.floor(count / (splits + 1));
  if (size === 0) return undefined;
  const blocks: string[] = [];
  for (let split = 0; split < splits; split++) {
    const oldest = (splits - split) * size;
    const model = await fit(training, `_age > ${oldest}`, () => {});
    blocks.push(`
      SELECT ${split} AS split, _time, _label AS y, _baseline, ${logOddsSql(model)} AS z
      FROM labelled WHERE _age > ${oldest - size} AND _age <= ${oldest}`);
  }
  const tested = await engine.stage({ sql: blocks.join(' UNION ALL '), tables: { labelled } });
  const ask: Ask = async (sql) => (await engine.rows({ sql, tables: { tested } })).rows;

  const ofModel = await measure(ask, modelScorer, goal);
  const ofBaseline = baseline === undefined ? undefined : await measure(ask, baselineScorer, goal);
  const spans = await ask('SELECT min(_time), max(_time), sum(y) FROM tested GROUP BY split ORDER BY split');
  const summary = (start: number, end: number): TestedRows => {
    const rows = (end - start) * size;
    const positives = sum(spans.slice(start, end).map((span) => Number(span[2])));
    return {
      rows,
      positives,
      base_rate: share(positives, rows) ?? 0,
      model: performance(ofModel.splits.slice(start, end), positives),
      baseline: ofBaseline && performance(ofBaseline.splits.slice(start, end), positives),
    };
  };
  return {
    threshold_for: goal,
    threshold: ofModel.threshold,
    baseline:
      baseline === undefined ? undefined : { sql: baseline, threshold: ofBaseline?.threshold ?? null },
    splits: spans.map(([from = null, to = null], at) => ({
      from,
      to,
      training_rows: count - (splits - at) * size,
      ...summary(at, at + 1),
    })),
    overall: summary(0, splits),
  };
}

/** A row with no score ranks lowest, and is never flagged. */
async function measure(
  ask: Ask,
  { rank, score }: Scorer,
  goal: ThresholdGoal,
): Promise<{ threshold: number | null; splits: Counted[] }> {
  const threshold = await chooseThreshold(ask, score, goal);
  const isFlagged = threshold === null ? 'FALSE' : `${score} >= ${double(threshold)}`;
  const rows = await ask(`
    SELECT ${AUC_SQL}, sum(flagged), sum(true_positives)
    FROM (
      SELECT *, sum(negatives) OVER (PARTITION BY split ORDER BY ${rank} NULLS FIRST) AS negatives_so_far
      FROM (
        SELECT split, ${rank}, sum(y) AS positives, sum(1 - y) AS negatives,
          count(CASE WHEN ${isFlagged} THEN 1 END) AS flagged,
          count(CASE WHEN ${isFlagged} AND y = 1 THEN 1 END) AS true_positives
        FROM tested GROUP BY split, ${rank}
      )
    ) GROUP BY split ORDER BY split`);
  const splits = rows.map(([auc, flagged, truePositives]) => ({
    auc: auc ? Number(auc) : null,
    flagged: Number(flagged),
    true_positives: Number(truePositives),
  }));
  return { threshold, splits };
}

/** The highest score that meets the goal over all tested rows, or comes nearest to a recall that none reaches. */
async function chooseThreshold(ask: Ask, score: string, goal: ThresholdGoal): Promise<number | null> {
  const merit =
    goal === 'f1'
      ? 'true_positives / (flagged + positives)'
      : `least(true_positives / positives, ${double(goal.recall)})`;
  const [[best] = []] = await ask(`
    SELECT score
    FROM (
      SELECT score, sum(hits) OVER () AS positives,
        sum(hits) OVER (ORDER BY score DESC NULLS LAST) AS true_positives,
        sum(total) OVER (ORDER BY score DESC NULLS LAST) AS flagged
      FROM (SELECT score, sum(y) AS hits, count(*) AS total FROM (SELECT ${score} AS score, y FROM tested) GROUP BY score)
    )
    WHERE score IS NOT NULL AND positives > 0
    ORDER BY ${merit} DESC, score DESC LIMIT 1`);
  return best ? Number(best) : null;
}

function performance(splits: Counted[], positives: number): Performance {
  const aucs = splits.flatMap(({ auc }) => auc ?? []);
  const flagged = sum(splits.map((split) => split.flagged));
  const hits = sum(splits.map((split) => split.true_positives));
  return {
    auc: share(sum(aucs), aucs.length),
    flagged,
    true_positives: hits,
    precision: share(hits, flagged),
    recall: share(hits, positives),
  };
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const share = (part: number, whole: number): number | null =>
  whole === 0 ? null : Number((part / whole).toFixed(8));
