import { z } from 'zod';
import { MillraceError, messageOf, WorkError } from '../base/errors.ts';
import { name, text } from '../base/quote.ts';
import { columnName, columnType } from '../catalog/field.ts';
import { parseDefinition } from '../catalog/yaml-file.ts';
import type { Lake } from '../lake/lake.ts';
import type { CustomTransformer, SqlTools } from './custom.ts';
import { ParamError, type Transformer } from './transformer.ts';

/** Makes a user's transformer one like the built-in ones. What its code throws is a failure of the job, not a bug. */
export function adapt(
  custom: CustomTransformer,
  { file, revision, lake }: { file: string; revision: string; lake: Lake },
): Transformer<z.ZodObject> {
  const title = `${custom.name} (${file})`;
  const guarded = async <T>(work: () => T | Promise<T>, failure: (message: string) => Error): Promise<T> => {
    try {
      return await work();
    } catch (error) {
      throw error instanceof MillraceError ? error : failure(`${title} failed: ${messageOf(error)}`);
    }
  };
  const mistake = (message: string): Error => new ParamError('params', message);
  return {
    name: custom.name,
    description: custom.description ?? '',
    params: (custom.params ?? z.object({})).strict(),
    revision: 'batch' in custom ? revision : undefined,
    async apply(params, context): Promise<string> {
      const paramNaming = (column: string): string =>
        Object.keys(params).find((param) => [params[param]].flat().includes(column)) ?? 'params';
      const column = (wanted: string): string => name(context.column(wanted, paramNaming(wanted)).name);
      const tools: SqlTools = { input: context.input, columns: context.columns, column, name, text };
      if ('sql' in custom) return guarded(() => String(custom.sql(params, tools)), mistake);

      const { adds } = custom;
      const data = await guarded(() => (typeof adds === 'function' ? adds(params, tools) : adds), mistake);
      const types = parseDefinition(z.record(columnName, columnType), {
        data,
        locate: () => ({ file, line: 1 }),
      });
      const { mapBatches } = await import('./map-batches.ts');
      return mapBatches(context, lake, {
        title,
        added: Object.entries(types).map(([name, type]) => ({ name, type })),
        compute: (batch) =>
          guarded(
            () => custom.batch(batch, params),
            (message) => new WorkError(message),
          ),
      });
    },
  };
}
