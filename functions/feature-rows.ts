import { app } from '@azure/functions';
import { rowsTrigger } from './support/http.ts';

/** A feature table's rows, by key. */
app.http('featureRows', rowsTrigger(['GET', 'HEAD'], 'features/{table}'));
