import { app } from '@azure/functions';
import { onSignal } from '../shared/orchestration/handlers.ts';
import { signalFolder } from '../shared/orchestration/signal.ts';
import { blobTrigger } from './support/blob-trigger.ts';

/** The stale gold tables are computed. */
app.storageBlob('aggregate', blobTrigger(signalFolder('aggregate'), onSignal));
