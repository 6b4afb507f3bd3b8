import { app } from '@azure/functions';
import { onSignal } from '../shared/orchestration/handlers.ts';
import { signalFolder } from '../shared/orchestration/signal.ts';
import { blobTrigger } from './support/blob-trigger.ts';

/** The stale feature tables and models are computed. */
app.storageBlob('features', blobTrigger(signalFolder('features'), onSignal));
