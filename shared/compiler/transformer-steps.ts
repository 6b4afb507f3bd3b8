import type { Place } from '../base/errors.ts';
import type { Job } from '../catalog/job.ts';
import { rejectUnknown } from '../catalog/problems.ts';
import { parseDefinition, type YamlFile, yamlSection } from '../catalog/yaml-file.ts';
import type { Transformer } from '../transformers/transformer.ts';

export interface TransformerStep {
  transformer: Transformer;
  params: unknown;
  /** The positions of its name and its parameters. */
  place: Place;
  definition: YamlFile;
}

/** Finds a job's transformers and checks their parameters, which needs no engine and no columns. */
export function transformerSteps(job: Job, known: Transformer[]): TransformerStep[] {
  const names = known.map(({ name }) => name);
  return job.transformers.map((written, index) => {
    const definition = yamlSection(job, written.params, 'feature_transformers', index, 'params');
    const place = job.locate('feature_transformers', index, 'name');
    const transformer =
      known[names.indexOf(written.name)] ?? rejectUnknown(place, 'transformer', written.name, names);
    return { transformer, params: parseDefinition(transformer.params, definition), place, definition };
  });
}
