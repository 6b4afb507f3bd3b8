import { ChevronLeft, ChevronRight, type LucideIcon } from 'lucide-preact';
import type { JSX } from 'preact';
import { grouped } from '../../shared/base/wording.ts';

/** It stays focusable while it is off, so that the keyboard keeps its place at the end of a list. */
export function IconButton(props: {
  icon: LucideIcon;
  label: string;
  isOff?: boolean;
  onClick(): void;
}): JSX.Element {
  const { icon: Icon, label, isOff, onClick } = props;
  return (
    <button
      type="button"
      class="icon"
      aria-label={label}
      title={label}
      aria-disabled={isOff}
      onClick={isOff ? undefined : onClick}
    >
      <Icon size={16} aria-hidden />
    </button>
  );
}

interface ChoiceProps {
  label: string;
  value: string;
  options: readonly string[];
  /** Names the choice of nothing, if that is allowed. */
  none?: string;
  onChange(value: string): void;
}

export function Choice({ label, value, options, none, onChange }: ChoiceProps): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      <select
        aria-label={label}
        value={value}
        onChange={({ currentTarget }) => onChange(currentTarget.value)}
      >
        {none && <option value="">{none}</option>}
        {options.map((option) => (
          <option key={option} value={option}>
            {option}
          </option>
        ))}
      </select>
    </label>
  );
}

export function Tick(props: { label: string; isOn: boolean; onChange(isOn: boolean): void }): JSX.Element {
  return (
    <label class="tick">
      <input
        type="checkbox"
        checked={props.isOn}
        onChange={({ currentTarget }) => props.onChange(currentTarget.checked)}
      />
      {props.label}
    </label>
  );
}

export function Search(props: { label: string; value: string; onChange(value: string): void }): JSX.Element {
  const { label, value, onChange } = props;
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      onInput={({ currentTarget }) => onChange(currentTarget.value)}
    />
  );
}

export function Pager(props: {
  offset: number;
  size: number;
  total: number;
  onMove(offset: number): void;
}): JSX.Element | null {
  const { offset, size, total, onMove } = props;
  if (offset === 0 && total <= size) return null;
  return (
    <div class="pager">
      <span class="muted" role="status">
        {grouped(offset + 1)}–{grouped(Math.min(total, offset + size))} of {grouped(total)}
      </span>
      <IconButton
        icon={ChevronLeft}
        label="Previous page"
        isOff={offset === 0}
        onClick={() => onMove(offset - size)}
      />
      <IconButton
        icon={ChevronRight}
        label="Next page"
        isOff={offset + size >= total}
        onClick={() => onMove(offset + size)}
      />
    </div>
  );
}
