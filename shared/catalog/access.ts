import { z } from 'zod';
import { oneOrMore } from './check.ts';
import { reject, rejectUnknown } from './problems.ts';
import type { Pipeline, Project } from './project.ts';
import { layerOf, plainName, tableName } from './table-name.ts';
import type { Locate } from './yaml-file.ts';

export const rowAccessSchema = z
  .record(
    z.string(),
    z.strictObject({
      column: z.string().describe("The view's column that decides who sees a row"),
      bridge: z.string().toLowerCase().describe('The table that pairs users with values, as layer.table'),
      user_column: z.string().describe("The bridge's column of sign-in names"),
      value_column: z.string().optional().describe("The bridge's column of values. Default: as column"),
    }),
  )
  .default({})
  .describe('By view: which of its rows each signed-in user sees');

export const sharesSchema = z
  .record(
    plainName,
    z.strictObject({
      views: oneOrMore.describe('The views that the share offers'),
      recipients: oneOrMore.describe('Who may read them, as millrace share issue names them'),
    }),
  )
  .default({})
  .describe('By share: the views that it offers over Delta Sharing, and to whom');

export const storedRuleSchema = z.object({
  view: z.string(),
  column: z.string(),
  bridge: z.string(),
  userColumn: z.string(),
  valueColumn: z.string(),
});

/** A user sees the rows of `view` whose `column` has a value that the bridge pairs with that user. */
export type StoredRule = z.output<typeof storedRuleSchema>;

/** A rule, and where the project states it. */
export type RowRule = StoredRule & { locate: Locate };

/** One pipeline's part of a share. Delta Sharing calls it a schema. */
export interface SharedSchema {
  share: string;
  pipeline: string;
  views: string[];
  recipients: string[];
  locate: Locate;
}

export const viewTable = (written: string): string => tableName('views', written.replace(/^views\./i, ''));

export function rowRules({ pipelines }: Pick<Project, 'pipelines'>): RowRule[] {
  return pipelines.flatMap(({ settings, locate }) =>
    Object.entries(settings.row_access).map(([view, { column, bridge, user_column, value_column }]) => ({
      view: viewTable(view),
      column,
      bridge,
      userColumn: user_column,
      valueColumn: value_column ?? column,
      locate: (...path) => locate('row_access', view, ...path),
    })),
  );
}

export function sharedSchemas({ pipelines }: Pick<Project, 'pipelines'>): SharedSchema[] {
  return pipelines.flatMap(({ name: pipeline, settings, locate }) =>
    Object.entries(settings.shares).map(([share, { views, recipients }]) => ({
      share: share.toLowerCase(),
      pipeline,
      views: views.map(viewTable),
      recipients: recipients.map((recipient) => recipient.toLowerCase()),
      locate: (...path) => locate('shares', share, ...path),
    })),
  );
}

const grantsKey = (rule: StoredRule): string =>
  [rule.bridge, rule.userColumn, rule.valueColumn].join().toLowerCase();
const ruleKey = (rule: StoredRule): string => [rule.view, rule.column.toLowerCase(), grantsKey(rule)].join();

/** Whether two rules let each user see the same values. */
export function sameGrants(a: StoredRule, b: StoredRule | undefined): boolean {
  return b !== undefined && grantsKey(a) === grantsKey(b);
}

/** Each rule once, as a release records it. */
export function distinctRules(rules: StoredRule[]): StoredRule[] {
  return [...new Map(rules.map((rule) => [ruleKey(rule), storedRuleSchema.parse(rule)])).values()];
}

export function sameRules(a: StoredRule[], b: StoredRule[]): boolean {
  const keys = (rules: StoredRule[]): string => [...new Set(rules.map(ruleKey))].sort().join('\n');
  return keys(a) === keys(b);
}

/** Checked on loading, not on binding: serving binds nothing, and a misspelt name would leave a view open. */
export function checkAccessNames(pipeline: Pipeline): void {
  const views = pipeline.jobs.map(({ table }) => table).filter((table) => layerOf(table) === 'views');
  const rules = rowRules({ pipelines: [pipeline] });
  const ruleOf = (view: string): RowRule | undefined => rules.find((rule) => rule.view === view);
  for (const rule of rules) {
    if (!views.includes(rule.view)) rejectUnknown(rule.locate(), 'view', rule.view, views);
    if (ruleOf(rule.view) !== rule) reject(rule.locate(), `${rule.view} has a rule already`);
  }
  for (const { views: shared, locate } of sharedSchemas({ pipelines: [pipeline] })) {
    for (const [index, view] of shared.entries()) {
      const place = locate('views', index);
      if (!views.includes(view)) rejectUnknown(place, 'view', view, views);
      if (ruleOf(view)) {
        reject(
          place,
          `${view} has row security, and a share hands out whole files. Share a view that selects the recipient's rows from the tables below it.`,
        );
      }
    }
  }
}
