import { app } from '@azure/functions';
import { onSignal } from '../shared/orchestration/handlers.ts';
import { signalFolder } from '../shared/orchestration/signal.ts';
import { blobTrigger } from './support/blob-trigger.ts';

/** Ingest, for a run that the timer, a rerun or another pipeline's release starts. */
app.storageBlob('ingestSignal', blobTrigger(signalFolder('ingest'), onSignal));
