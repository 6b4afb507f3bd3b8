import { z } from 'zod';

/** The error repeats nothing of the value, which may be the very URL. */
const settingName = z
  .string()
  .regex(
    /^[A-Za-z_]\w*$/,
    'expected the name of a setting, such as TEAMS_WEBHOOK_URL. The URL itself is a secret',
  );

const alerts = z.strictObject({
  teams: settingName.optional().describe('The setting that holds the URL of a Teams Workflows webhook'),
  webhook: settingName.optional().describe('The setting that holds the URL of any other webhook'),
  row_change_percent: z
    .number()
    .nonnegative()
    .nullable()
    .default(5)
    .describe("Alert when a table's row count moves by more than this. Null: never"),
});

const retention = z.strictObject({
  raw_days: z
    .int()
    .nonnegative()
    .nullable()
    .default(30)
    .describe('How long an ingested file stays in landing. Null: for ever'),
  releases: z.int().positive().default(10).describe('This many of the latest releases are kept'),
  release_days: z.int().positive().default(7).describe('So is every release of this many days'),
});

/** The keys of pipeline.yaml that say how a pipeline is operated. None of them makes a table stale. */
export const operationsKeys = {
  retries: z
    .int()
    .nonnegative()
    .default(4)
    .describe('How often a function tries a step again after a fault. An outage uses up none'),
  timeout_minutes: z.number().positive().max(10_080).default(25).describe('The time limit of each step'),
  alerts: alerts.prefault({}).describe('Where alerts go'),
  retention: retention.prefault({}).describe('How long raw files and releases are kept'),
  power_bi: z
    .strictObject({
      workspace: z.guid().describe("The Power BI workspace's id"),
      dataset: z.guid().describe("The semantic model's id"),
    })
    .optional()
    .describe('The semantic model to refresh after each release'),
};
