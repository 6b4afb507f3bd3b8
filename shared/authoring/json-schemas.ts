import { z } from 'zod';
import { entitySchema } from '../catalog/entity.ts';
import { jobSchema } from '../catalog/job.ts';
import { pipelineSettingsSchema } from '../catalog/pipeline-settings.ts';
import { seedSchema } from '../catalog/seed.ts';
import { commonConfig, nativeTypes, sourceSchema } from '../catalog/source-schema.ts';
import { shippedTypes } from '../catalog/source-types.ts';
import { unitTestSchema } from '../catalog/unit-test.ts';
import type { Transformer } from '../transformers/transformer.ts';

type JsonSchema = z.core.JSONSchema.BaseSchema;

/** For each kind of YAML file, a JSON Schema of what may be written, and the files that it applies to. */
export function jsonSchemas(
  transformers: Transformer[],
): { name: string; files: string[]; schema: JsonSchema }[] {
  const kinds = [
    ['pipeline', pipelineSettingsSchema, ['pipelines/*/pipeline.yaml']],
    ['source', oneOrList(sourceOfAnyType()), ['pipelines/*/sources/**/*.yaml', '/source/**/*.yaml']],
    ['entity', entitySchema, ['pipelines/*/entities/**/*.yaml', 'registry/entity/**/*.yaml']],
    [
      'job',
      jobNaming(transformers),
      ['pipelines/*/{silver,features,models,gold,views}/**/*.yaml', 'configs/jobs/**/*.yaml'],
    ],
    ['seed', seedSchema, ['pipelines/*/seeds/**/*.yaml']],
    ['test', oneOrList(unitTestSchema), ['pipelines/*/tests/**/*.yaml']],
  ] as const;
  return kinds.map(([name, schema, files]) => ({
    name,
    files: [...files],
    schema: z.toJSONSchema(schema, { io: 'input', target: 'draft-7', unrepresentable: 'any' }),
  }));
}

function oneOrList(schema: z.ZodType): z.ZodType {
  return z.union([schema, z.array(schema)]);
}

/** The keys of a shipped type's `config` are completed and checked. Any other type may be the project's own. */
function sourceOfAnyType(): z.ZodType {
  const known = [...nativeTypes, ...shippedTypes.map(({ name }) => name)];
  return z.union([
    sourceSchema.extend({ type: z.enum(nativeTypes).describe("Or a type in the project's sources/ folder") }),
    ...shippedTypes.map(({ name, config }) =>
      sourceSchema.extend({ type: z.literal(name), config: commonConfig.extend(config.shape) }),
    ),
    sourceSchema.extend({
      type: z.string().regex(new RegExp(`^(?!(${known.join('|')})$)`)),
      config: commonConfig.loose().nullish(),
    }),
  ]);
}

/** The parameters of these transformers are completed and checked. Any other name may be the project's own. */
function jobNaming(transformers: Transformer[]): z.ZodType {
  const known = transformers.map(({ name, description, params }) =>
    z.strictObject({ name: z.literal(name).describe(description), params: params.nullish() }),
  );
  const own = z.strictObject({
    name: z.string().regex(new RegExp(`^(?!(${transformers.map(({ name }) => name).join('|')})$)`)),
    params: z.record(z.string(), z.unknown()).nullish(),
  });
  return jobSchema.extend({ feature_transformers: z.array(z.union([...known, own])).nullish() });
}
