import { app } from '@azure/functions';
import { onSignal } from '../shared/orchestration/handlers.ts';
import { signalFolder } from '../shared/orchestration/signal.ts';
import { blobTrigger } from './support/blob-trigger.ts';

/** Bronze's new rows are typed and checked into silver, or set aside in quarantine. */
app.storageBlob('clean', blobTrigger(signalFolder('clean'), onSignal));
