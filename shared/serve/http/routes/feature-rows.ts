import { sameName } from '../../../base/columns.ts';
import { tableName } from '../../../catalog/table-name.ts';
import { tableOwners } from '../../../catalog/table-owners.ts';
import { route } from '../route.ts';
import { paged, rowsReply } from '../rows-reply.ts';

export const featureRows = route({
  ...paged,
  path: '/features/{table}',
  role: 'operator',
  summary: 'Look up feature rows by key',
  handle(call) {
    const table = tableName('features', call.params.table);
    const owner = tableOwners(call.workspace.project).get(table);
    const key = owner?.kind === 'job' ? owner.job.sink.key : [];
    return rowsReply(call, table, (columns) =>
      columns.filter(({ name }) => key.length === 0 || key.some((part) => sameName(part, name))),
    );
  },
});
