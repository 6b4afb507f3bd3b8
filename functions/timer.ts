import { app } from '@azure/functions';
import { onTimer } from '../shared/orchestration/timer.ts';
import { handle } from './support/invoke.ts';

/** Every five minutes: runs what is due, and makes up for lost events. */
app.timer('timer', { schedule: '0 */5 * * * *', handler: (_timer, context) => handle(context, onTimer) });
