import { app } from '@azure/functions';
import { onSignal } from '../shared/orchestration/handlers.ts';
import { signalFolder } from '../shared/orchestration/signal.ts';
import { blobTrigger } from './support/blob-trigger.ts';

/** The views are checked, and released together. */
app.storageBlob('publish', blobTrigger(signalFolder('publish'), onSignal));
