import { app } from '@azure/functions';
import { maintainOnTimer } from '../shared/maintenance/on-timer.ts';
import { handle } from './support/invoke.ts';

/** Every hour: merges small files, and deletes what is no longer kept. */
app.timer('maintain', {
  schedule: '0 33 * * * *',
  handler: (_timer, context) => handle(context, maintainOnTimer),
});
