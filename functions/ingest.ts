import { app } from '@azure/functions';
import { LANDING } from '../shared/lake/landing.ts';
import { onLanded } from '../shared/orchestration/handlers.ts';
import { blobTrigger } from './support/blob-trigger.ts';

/** A dropped file becomes rows of text in bronze. */
app.storageBlob('ingest', blobTrigger(LANDING, onLanded));
