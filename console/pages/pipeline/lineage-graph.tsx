import { Maximize, X, ZoomIn, ZoomOut } from 'lucide-preact';
import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { LineageTable } from '../../../shared/serve/console/replies.ts';
import { goTo, linkTo } from '../../data/address.ts';
import { IconButton, Search, Tick } from '../../parts/controls.tsx';
import { Empty } from '../../parts/states.tsx';
import { splitColumn, useColumnLineage } from '../table/column-lineage.tsx';
import { TablePanel } from '../table/table-panel.tsx';
import { type DrawnTable, drawnTables, relatives } from './drawn-tables.ts';
import { placeTables } from './place-tables.ts';
import { TableNode } from './table-node.tsx';

const ZOOM_STEP = 1.2;
/** In less room the whole graph would be too small to read, so the layers stand one below another, with no edges. */
const LEAST_ROOM = 620;

interface Props {
  pipeline: string;
  tables: LineageTable[];
  /** The table whose panel is open, and its chosen column. */
  opened: string[];
}

export function LineageGraph({ pipeline, tables, opened: [opened, column] }: Props): JSX.Element {
  const [search, setSearch] = useState('');
  const [withChecks, setWithChecks] = useState(false);
  const [pointed, setPointed] = useState<string>();
  const [room, setRoom] = useState(0);
  const drawn = useMemo(() => drawnTables(tables, withChecks), [tables, withChecks]);
  const { width, height, headings, nodes, edges } = useMemo(() => {
    const found = drawn.filter(({ covers }) =>
      covers.some((table) => table.includes(search.trim().toLowerCase())),
    );
    const shown = relatives(
      drawn,
      found.map(({ table }) => table),
    );
    return placeTables(
      drawn.filter(({ table }) => shown.has(table)),
      room,
    );
  }, [drawn, search, room]);

  const frame = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setRoom(Math.floor(entry?.contentRect.width ?? 1) - 1));
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);
  const [zoom, setZoom] = useState<number>();
  const scale = zoom ?? Math.min(1, room / width);

  // The column stays lit once its panel, which covers a part of the graph, is closed.
  const [chosen, setChosen] = useState<string>();
  useEffect(() => {
    if (opened) setChosen(column && `${opened}.${column}`);
  }, [opened, column]);
  const lineage = useColumnLineage(chosen);
  const traced =
    lineage.data &&
    [lineage.data.column, ...lineage.data.upstream, ...lineage.data.downstream].map(splitColumn);
  const litColumns = ({ covers }: DrawnTable): string[] => [
    ...new Set(traced?.filter(([table]) => covers.includes(table)).map(([, name]) => name)),
  ];
  const lit = traced
    ? new Set(drawn.filter((table) => litColumns(table).length > 0).map(({ table }) => table))
    : pointed
      ? relatives(drawn, [pointed])
      : undefined;
  const isLit = (from: string, to: string): boolean =>
    lineage.data?.edges.some((edge) => edge.from === from && edge.to === to) ??
    Boolean(lit?.has(from) && lit.has(to));

  const node = (placed: (typeof nodes)[number]): JSX.Element => (
    <TableNode
      key={placed.table.table}
      {...placed}
      isDim={Boolean(lit && !lit.has(placed.table.table))}
      litColumns={litColumns(placed.table)}
      onPoint={setPointed}
      onOpen={(table) => goTo('pipelines', pipeline, 'tables', table)}
    />
  );
  const heading = (stage: string, x?: number): JSX.Element => (
    <h3 key={stage} class="layer" data-layer={stage} style={{ left: `${x ?? 0}px` }}>
      {stage}
    </h3>
  );
  const isStacked = room < LEAST_ROOM;
  return (
    <section class="card" aria-label="Lineage">
      <div class="toolbar">
        <Search label="Find a table" value={search} onChange={setSearch} />
        {!isStacked && tables.some(({ checkInputs }) => checkInputs.length > 0) && (
          <Tick label="Show what checks read" isOn={withChecks} onChange={setWithChecks} />
        )}
        {chosen && (
          <span class="chip">
            <code class="clip">{chosen}</code>
            <IconButton icon={X} label="Clear the column" onClick={() => setChosen(undefined)} />
          </span>
        )}
        <span class="spacer" />
        {!isStacked && (
          <>
            <IconButton
              icon={ZoomOut}
              label="Zoom out"
              isOff={scale < 0.25}
              onClick={() => setZoom(scale / ZOOM_STEP)}
            />
            <IconButton
              icon={ZoomIn}
              label="Zoom in"
              isOff={scale > 1.5}
              onClick={() => setZoom(scale * ZOOM_STEP)}
            />
            <IconButton icon={Maximize} label="Fit to the width" onClick={() => setZoom(undefined)} />
          </>
        )}
      </div>
      <div class="graph-frame" ref={frame}>
        {nodes.length === 0 && <Empty title="No table has such a name" />}
        {nodes.length > 0 && room > 0 && isStacked && (
          <div class="graph-stack">
            {headings.flatMap(({ stage }) => [
              heading(stage),
              ...nodes.filter(({ table }) => table.stage === stage).map(node),
            ])}
          </div>
        )}
        {nodes.length > 0 && !isStacked && (
          <div class="graph-extent" style={{ width: `${width * scale}px`, height: `${height * scale}px` }}>
            <div class="graph" style={{ transform: `scale(${scale})` }}>
              <svg width={width} height={height} aria-hidden="true">
                <marker
                  id="arrow"
                  viewBox="0 0 6 6"
                  refX="6"
                  refY="3"
                  markerWidth="6"
                  markerHeight="6"
                  markerUnits="userSpaceOnUse"
                  orient="auto"
                >
                  <polygon points="0,0 6,3 0,6" />
                </marker>
                {edges.map(({ from, to, isCheck, path }) => (
                  <path
                    key={`${from} ${to}`}
                    d={path}
                    marker-end="url(#arrow)"
                    class={`edge${isCheck ? ' is-check' : ''}${lit ? (isLit(from, to) ? ' lit' : ' dim') : ''}`}
                  />
                ))}
              </svg>
              {headings.map(({ stage, x }) => heading(stage, x))}
              {nodes.map(node)}
            </div>
          </div>
        )}
      </div>
      {opened && (
        <TablePanel
          table={opened}
          column={column}
          status={tables.find(({ table }) => table === opened)}
          linkToTable={(...parts) => linkTo('pipelines', pipeline, 'tables', ...parts)}
          onClose={() => goTo('pipelines', pipeline)}
        />
      )}
    </section>
  );
}
