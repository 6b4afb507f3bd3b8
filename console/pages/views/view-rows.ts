import type { Cell } from '../../../shared/base/columns.ts';
import { call } from '../../data/api.ts';

export interface Preview {
  records: Record<string, Cell>[];
  /** The view has rows beyond these. */
  hasMore: boolean;
}

export async function getPreview(path: string): Promise<Preview> {
  const response = await call(path);
  // JSON.parse would make doubles of the numbers, and lose cents and the last digits of ids. So they are quoted first.
  const quoted = (await response.text()).replace(
    /"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d[\d.eE+-]*|true|false)/g,
    (token, bare) => (bare ? `"${bare}"` : token),
  );
  return { records: JSON.parse(quoted), hasMore: response.headers.has('link') };
}
