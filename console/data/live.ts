import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { ChangeMarker } from '../../shared/serve/console/replies.ts';
import { getJson } from './api.ts';

export interface Live {
  /** Rises when what is on the page may be out of date. */
  revision: number;
  /** Rises with every poll. */
  beat: number;
  active: ChangeMarker['active'];
  /** Why the last poll failed. */
  trouble?: string;
  /** Fetches everything again, and polls quickly for a while. */
  refresh(): void;
}

const still = { revision: 0, beat: 0, active: [] };
export const LiveContext = createContext<Live>({ ...still, refresh() {} });

export function useLive(): Live {
  return useContext(LiveContext);
}

const QUICKEST_MS = 1000;
const SLOWEST_MS = 60_000;

/** Each poll is billed, so the wait grows with the time since anything happened, and a hidden page asks nothing. */
export function usePolling(isAllowed: boolean): Live {
  const [state, setState] = useState<Omit<Live, 'refresh'>>(still);
  const [refreshes, setRefreshes] = useState(0);
  useEffect(() => {
    if (!isAllowed) return;
    const stop = new AbortController();
    const { signal } = stop;
    void (async (): Promise<void> => {
      let [last, changedAt] = [undefined as ChangeMarker | undefined, Date.now()];
      while (!signal.aborted) {
        try {
          const pulse = await getJson<ChangeMarker>('console/pulse', { signal });
          const isNew = Number(last !== undefined && last.stamp !== pulse.stamp);
          if (JSON.stringify(pulse) !== JSON.stringify(last)) changedAt = Date.now();
          last = pulse;
          // What could not be fetched during the trouble is fetched again after it.
          setState(({ revision, beat, trouble }) => ({
            revision: revision + (trouble ? 1 : isNew),
            beat: beat + 1,
            active: pulse.active,
          }));
        } catch (error) {
          if (!signal.aborted) setState((before) => ({ ...before, trouble: (error as Error).message }));
        }
        await pause(Math.min(SLOWEST_MS, Math.max(QUICKEST_MS, (Date.now() - changedAt) / 4)));
      }
    })();
    return () => stop.abort();
  }, [isAllowed, refreshes]);
  return {
    ...state,
    revision: state.revision + refreshes,
    refresh: () => setRefreshes((count) => count + 1),
  };
}

/** Ends after a time if the page is in view then, and otherwise as soon as it comes back into view. */
function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => {
    const endIfSeen = (): void => {
      if (document.hidden) return;
      document.removeEventListener('visibilitychange', endIfSeen);
      resolve();
    };
    setTimeout(endIfSeen, milliseconds);
    document.addEventListener('visibilitychange', endIfSeen);
  });
}
