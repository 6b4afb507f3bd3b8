import { sameName } from '../../base/columns.ts';
import { NotFoundError } from '../../base/errors.ts';
import { sharedSchemas } from '../../catalog/access.ts';
import type { Project } from '../../catalog/project.ts';
import { withoutLayer } from '../../catalog/table-name.ts';

/** A view as Delta Sharing names it. The schema is its pipeline. */
export interface SharedTable {
  share: string;
  schema: string;
  name: string;
}

/**
 * What a recipient may read, within a share, a schema or a table if those are given. Another recipient's
 * share is answered exactly as one that does not exist.
 */
export function sharedWith(
  project: Project,
  recipient: string,
  { share, schema, table }: { share?: string; schema?: string; table?: string } = {},
): SharedTable[] {
  const fits = (name: string, wanted = name): boolean => sameName(name, wanted);
  const found = sharedSchemas(project)
    .filter((offer) => offer.recipients.includes(recipient))
    .flatMap((offer) =>
      offer.views.map((view) => ({
        share: offer.share,
        schema: offer.pipeline,
        name: withoutLayer(view),
      })),
    )
    .filter((each) => fits(each.share, share) && fits(each.schema, schema) && fits(each.name, table));
  const wanted = [share, schema, table].filter((part) => part !== undefined);
  if (found.length > 0 || wanted.length === 0) return found;
  throw new NotFoundError(`Nothing named "${wanted.join('.')}" is shared with you.`);
}
