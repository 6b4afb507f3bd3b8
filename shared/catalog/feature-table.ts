import type { Project } from './project.ts';
import { historyTable, isFeatureTable } from './table-owners.ts';

export interface FeatureTable {
  key: string[];
  /** The table that keeps its earlier values. */
  history: string;
  /** Where an as-of date begins. */
  timezone: string;
}

export function findFeatureTable({ pipelines }: Project, wanted: string): FeatureTable | undefined {
  for (const { jobs, settings } of pipelines) {
    const found = jobs.find(({ table, job }) => table === wanted && isFeatureTable(table, job));
    if (found) return { key: found.job.sink.key, history: historyTable(wanted), timezone: settings.timezone };
  }
  return undefined;
}
