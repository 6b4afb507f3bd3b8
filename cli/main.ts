#!/usr/bin/env node
import { stopSpark } from '../shared/engine/spark/open-engines.ts';
import { execute } from './execute.ts';

// A reader such as `head` has seen enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));
// Stopping at any point is safe. Going through exit() lets scratch files and locks be cleared.
process.once('SIGINT', () => stopSpark().then(() => process.exit(130)));
process.once('SIGTERM', () => stopSpark().then(() => process.exit(143)));

process.exitCode = await execute(process.argv.slice(2));
