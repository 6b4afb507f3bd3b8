import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Cell } from '../../../shared/base/columns.ts';
import { grouped } from '../../../shared/base/wording.ts';
import type { Cells } from '../../../shared/serve/console/replies.ts';
import { goTo } from '../../data/address.ts';
import { useJson } from '../../data/use-json.ts';
import { Choice } from '../../parts/controls.tsx';
import { Figures, PageHead } from '../../parts/layout.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { Table } from '../../parts/table.tsx';
import { Coefficients, weightsOf } from './coefficients.tsx';
import { evaluationOf, metric, RollingSplits } from './rolling-splits.tsx';

export function ModelPage({ models, chosen }: { models: string[]; chosen?: string }): JSX.Element {
  const name = chosen ?? models[0];
  if (!name) return <Empty title="No models">A job in a pipeline's models folder trains one.</Empty>;
  return (
    <>
      <PageHead
        title={name}
        about="Metrics are measured on held-out rows, before the model is fitted again on all."
      >
        <Choice label="Model" value={name} options={models} onChange={(model) => goTo('models', model)} />
      </PageHead>
      <Model key={name} name={name} />
    </>
  );
}

function Model({ name }: { name: string }): JSX.Element {
  const fetched = useJson<Cells>(`console/models/${encodeURIComponent(name)}`);
  return <Loaded from={fetched}>{(cells) => <Versions {...cells} />}</Loaded>;
}

const count = (cell?: Cell): string => grouped(Number(cell ?? 0));
const history = [
  ['Training rows', 'training_rows', count],
  ['Positive', 'positive_rows', count],
  ['Held out', 'holdout_rows', count],
  ['Holdout AUC', 'holdout_auc', metric],
  ['Log loss', 'holdout_log_loss', metric],
  ['Brier score', 'holdout_brier_score', metric],
  ['Rolling AUC', 'evaluation', (cell?: Cell) => metric(evaluationOf(cell)?.overall.model.auc)],
  ['Threshold', 'threshold', metric],
] as const;

function Versions({ columns, rows }: Cells): JSX.Element {
  const [wanted, setWanted] = useState('');
  const versions = rows.map((row) => Object.fromEntries(columns.map(({ name }, at) => [name, row[at]])));
  const shown = versions.find(({ version }) => version === wanted) ?? versions[0];
  if (!shown) return <Empty title="Not trained yet">The next run with data trains it.</Empty>;
  const weights = weightsOf(shown.coefficients);
  // A job of the project's own may write any table here.
  if (!weights)
    return (
      <div class="card">
        <Table label="Rows" columns={columns} rows={rows} />
      </div>
    );
  const evaluation = evaluationOf(shown.evaluation);
  return (
    <>
      {evaluation ? (
        <RollingSplits evaluation={evaluation} />
      ) : (
        <Figures
          figures={[
            ['AUC', metric(shown.holdout_auc), '1 is perfect, 0.5 is chance'],
            ['Log loss', metric(shown.holdout_log_loss), 'Lower is better'],
            ['Brier score', metric(shown.holdout_brier_score), 'Lower is better'],
            [
              'Training rows',
              count(shown.training_rows),
              `${count(shown.positive_rows)} positive, ${count(shown.holdout_rows)} held out`,
            ],
          ]}
        />
      )}
      <section class="card">
        <div class="toolbar">
          <h2>Coefficients</h2>
          <span class="muted">
            In log-odds; for a number, per standard deviation. The intercept is {metric(shown.intercept)}.
          </span>
          <span class="spacer" />
          <Choice
            label="Version"
            value={shown.version ?? ''}
            options={versions.map(({ version }) => version ?? '')}
            onChange={setWanted}
          />
        </div>
        <Coefficients weights={weights} />
      </section>
      <div class="card">
        <Table
          label="Versions"
          columns={[{ name: 'Version' }, ...history.map(([name]) => ({ name, type: 'double' }))]}
          rows={versions.map((each) => [
            each.version,
            ...history.map(([, column, format]) => format(each[column])),
          ])}
        />
      </div>
    </>
  );
}
