import type { Engine } from '../engine.ts';

/** The Spark engines that this process has open. */
export const openEngines = new Set<Engine>();

/** For a process that is about to end: interrupts what it has running on Spark, and removes its scratch files. */
export async function stopSpark(): Promise<void> {
  await Promise.allSettled([...openEngines].map((engine) => engine.close()));
}
