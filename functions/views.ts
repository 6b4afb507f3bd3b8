import { app } from '@azure/functions';
import { rowsTrigger } from './support/http.ts';

/** A released view's rows. */
app.http('views', rowsTrigger(['GET', 'HEAD'], 'views/{view}'));
