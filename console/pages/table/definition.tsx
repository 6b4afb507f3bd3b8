import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { TableDetails } from '../../../shared/serve/console/replies.ts';
import { Tick } from '../../parts/controls.tsx';

const KEYWORDS =
  'select|from|where|group|order|by|having|qualify|window|over|partition|with|as|on|using|join|left|right|full|inner|cross|semi|anti|asof|union|all|distinct|except|intersect|case|when|then|else|end|and|or|not|in|is|null|between|filter|limit|desc|exists|cast|interval|true|false';

/** Splitting by this gives plain text, a comment, a string and a keyword, over and over. */
const HIGHLIGHTS = new RegExp(String.raw`(--.*|/\*[^]*?\*/)|('[^']*'|"[^"]*")|\b(${KEYWORDS})\b`, 'i');
const classes = [undefined, 'sql-comment', 'sql-string', 'sql-keyword'];

export function Definition({ sql, expandedSql }: TableDetails): JSX.Element {
  const [isExpanded, setExpanded] = useState(false);
  const parts = ((isExpanded && expandedSql) || sql || '').trim().split(HIGHLIGHTS);
  return (
    <>
      {expandedSql && <Tick label="Expand macros and vars" isOn={isExpanded} onChange={setExpanded} />}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <pre class="sql" tabIndex={0}>
        <code>
          {parts.map(
            (part, at) =>
              part &&
              (at % 4 ? (
                <span key={at} class={classes[at % 4]}>
                  {part}
                </span>
              ) : (
                part
              )),
          )}
        </code>
      </pre>
    </>
  );
}
