import type { JSX } from 'preact';
import type { Cell } from '../../../shared/base/columns.ts';
import { grouped } from '../../../shared/base/wording.ts';
import type {
  Evaluation,
  Performance,
  TestedRows,
} from '../../../shared/transformers/logistic/evaluation.ts';
import { Figures } from '../../parts/layout.tsx';
import { Table } from '../../parts/table.tsx';

/** Nothing for a version that was trained without splits. */
export function evaluationOf(cell?: Cell): Evaluation | undefined {
  try {
    const evaluation = JSON.parse(cell ?? '');
    return Array.isArray(evaluation.splits) && evaluation.overall?.model ? evaluation : undefined;
  } catch {
    return undefined;
  }
}

export const metric = (value?: Cell | number): string =>
  value === null || value === undefined ? '–' : Number(value).toFixed(3);
const percent = (share: number | null): string => (share === null ? '–' : `${(100 * share).toFixed(1)}%`);

const measures: [name: string, format: (performance: Performance) => string][] = [
  ['AUC', ({ auc }) => metric(auc)],
  ['Precision', ({ precision }) => percent(precision)],
  ['Recall', ({ recall }) => percent(recall)],
];

export function RollingSplits({ evaluation }: { evaluation: Evaluation }): JSX.Element {
  const { overall, splits, baseline, threshold, threshold_for: goal } = evaluation;
  const cells = (tested: TestedRows): string[] => [
    grouped(tested.rows),
    grouped(tested.positives),
    percent(tested.base_rate),
    ...measures.flatMap(([, format]) => [tested.model, tested.baseline ?? []].flat().map(format)),
  ];
  const headings = [
    ...['Trained on', 'Tested on', 'Positive', 'Base rate'],
    ...measures.flatMap(([name]) => (baseline ? [name, `${name}, rule`] : name)),
  ];
  return (
    <>
      <Figures
        figures={[
          ...measures.map(([name, format]): [string, string, string] => [
            name,
            format(overall.model),
            overall.baseline ? `The rule has ${format(overall.baseline)}` : `Over ${splits.length} splits`,
          ]),
          [
            'Base rate',
            percent(overall.base_rate),
            `${grouped(overall.positives)} of ${grouped(overall.rows)} tested rows`,
          ],
        ]}
      />
      <section class="card">
        <div class="toolbar">
          <h2>Rolling splits</h2>
          <span class="muted">
            {threshold === null
              ? 'No tested row is positive, so no threshold was chosen. '
              : `The threshold, ${metric(threshold)}, is chosen on these rows for ${goal === 'f1' ? 'the best F1' : `a recall of ${percent(goal.recall)}`}. `}
            {baseline && (
              <>
                The rule is <code>{baseline.sql}</code>
                {baseline.threshold !== null &&
                  `, and flags from ${baseline.threshold}, chosen in the same way`}
                .
              </>
            )}
          </span>
        </div>
        <Table
          label="Rolling splits"
          columns={[{ name: 'Period' }, ...headings.map((name) => ({ name, type: 'double' }))]}
          rows={[
            ...splits.map((split) => [
              `${split.from ?? '–'} to ${split.to ?? '–'}`,
              grouped(split.training_rows),
              ...cells(split),
            ]),
            ['All, with the mean AUC', '', ...cells(overall)],
          ]}
        />
      </section>
    </>
  );
}
