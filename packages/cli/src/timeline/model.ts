// Turns a kernel's events into rows and lanes. Most things happen at one instant, so rows go by order.

import { spellCallback, type KernelEvent } from '@klpkit/runtime';
import type { SourceLocation } from '@klpkit/sdk';

const MAX_ROWS = 1000;
const MAX_LANES = { object: 14, task: 8, resource: 24 };

/** One run: its events, and the command that came before the event of each index. */
export interface Recording {
  events: readonly KernelEvent[];
  commands: { before: number; text: string }[];
}

export interface Lane {
  group: keyof typeof MAX_LANES;
  name: string;
}

export type LineStyle = 'present' | 'patched' | 'transition' | 'blocked' | 'held' | 'leaked';

/** A stretch of a lane, from the middle of one row to the middle of another. */
export interface Span {
  lane: Lane;
  style: LineStyle;
  from: number;
  to: number;
  /** For a resource: what it is, and the line that took it. */
  title?: string;
  location?: SourceLocation | undefined;
}

export interface Row {
  kind: KernelEvent['type'] | 'command';
  time: number;
  text: string;
  location?: SourceLocation | undefined;
  chip?: { lane: Lane; label: string } | undefined;
}

export interface Timeline {
  lanes: Lane[];
  rows: Row[];
  spans: Span[];
  /** What was left out to keep the page small. */
  omissions: string[];
}

const PHASES = {
  start: 'starts',
  stall: 'stalls',
  reverse: 'is the new direction',
  force: 'is forced',
  cancel: 'follows a cancelled enable',
  complete: 'is complete',
};
const MODULE_STATES = { COMING: 'is loading', GONE: 'is unloaded' };

class Builder {
  readonly rows: Row[] = [];
  readonly spans: Span[] = [];
  readonly lanes = new Map<string, Lane>();
  readonly overflow = new Set<Lane['group']>();
  private readonly open = new Map<string, Span>();
  private readonly leaked: ReadonlySet<number>;

  constructor(leaked: ReadonlySet<number>) {
    this.leaked = leaked;
    this.begin('module vmlinux', this.lane('object', 'vmlinux'), 'present', { from: -1 });
  }

  add(event: KernelEvent): void {
    const row = this.describe(event);
    if (row) this.rows.push({ kind: event.type, time: event.time, ...row });
  }

  private lane(group: Lane['group'], name: string): Lane | undefined {
    const key = `${group} ${name}`;
    if (!this.lanes.has(key)) {
      const taken = [...this.lanes.values()].filter((lane) => lane.group === group).length;
      if (taken < MAX_LANES[group]) this.lanes.set(key, { group, name });
      else this.overflow.add(group);
    }
    return this.lanes.get(key);
  }

  private chip(group: Lane['group'], name: string, label: string): Row['chip'] {
    const lane = this.lane(group, name);
    return lane && { lane, label };
  }

  private begin(
    key: string,
    lane: Lane | undefined,
    style: LineStyle,
    more: Partial<Span> = {},
  ): void {
    if (!lane || this.open.has(key)) return;
    const span = { lane, style, from: this.rows.length, to: Infinity, ...more };
    this.open.set(key, span);
    this.spans.push(span);
  }

  private end(key: string): void {
    const span = this.open.get(key);
    if (span) span.to = this.rows.length;
    this.open.delete(key);
  }

  private freeResourceLane(): Lane | undefined {
    const busy = new Set([...this.open.values()].map(({ lane }) => lane));
    const free = [...this.lanes.values()].find(
      (lane) => lane.group === 'resource' && !busy.has(lane),
    );
    return free ?? this.lane('resource', String(this.lanes.size));
  }

  private describe(event: KernelEvent): Omit<Row, 'kind' | 'time'> | undefined {
    switch (event.type) {
      case 'module': {
        const { name, state } = event;
        if (state === 'COMING') this.begin(`module ${name}`, this.lane('object', name), 'present');
        if (state === 'GONE') this.end(`module ${name}`);
        const shown = state === 'COMING' || state === 'GONE';
        return shown
          ? {
              text: `${name} ${MODULE_STATES[state]}`,
              chip: this.chip('object', name, state === 'GONE' ? 'gone' : 'load'),
            }
          : undefined;
      }
      case 'object': {
        const { patch, object, patched } = event;
        if (patched)
          this.begin(`object ${patch} ${object}`, this.lane('object', object), 'patched');
        else this.end(`object ${patch} ${object}`);
        return { text: `${object} is ${patched ? 'patched' : 'no longer patched'} by ${patch}` };
      }
      case 'callback': {
        const label = spellCallback(event.callback);
        return {
          text: `${label} of ${event.object}, in ${event.patch}`,
          location: event.location,
          chip: this.chip('object', event.object, label),
        };
      }
      case 'transition': {
        const { patch, direction, phase } = event;
        if (phase === 'start') this.begin('transition', this.lane('object', patch), 'transition');
        if (phase === 'complete')
          for (const key of this.open.keys()) if (/^(transition|block)/.test(key)) this.end(key);
        return {
          text: `${patch}: ${direction} ${PHASES[phase]}`,
          chip: this.chip('object', patch, phase === 'start' ? direction : phase),
        };
      }
      case 'call':
        return {
          text: `${event.task} calls ${event.function}, and runs ${event.runs}'s code`,
          chip: this.chip('task', event.task, 'call'),
        };
      case 'task': {
        const { task, pid, state } = event;
        if (state === 'block') this.begin(`block ${pid}`, this.lane('task', task), 'blocked');
        else this.end(`block ${pid}`);
        if (state !== 'block' && state !== 'switch') return undefined;
        return {
          text: `${task} ${state === 'block' ? 'blocks the transition' : 'switches'}`,
          chip: this.chip('task', task, state),
        };
      }
      case 'acquire': {
        const { id, label, location, during } = event.resource;
        const style = this.leaked.has(id) ? 'leaked' : 'held';
        this.begin(`resource ${id}`, this.freeResourceLane(), style, {
          title: `${label}, from ${during}`,
          location,
        });
        return { text: `takes ${label}${style === 'leaked' ? ', which will leak' : ''}`, location };
      }
      case 'hand-over':
        return { text: `${event.resource.label} passes to ${event.resource.module}` };
      case 'release':
        this.end(`resource ${event.resource.id}`);
        return { text: `releases ${event.resource.label}`, location: event.location };
      case 'leak':
        this.end(`resource ${event.resource.id}`);
        return { text: `LEAKED: ${event.resource.label}`, location: event.resource.location };
      case 'fault':
        return { text: event.fault.message, location: event.fault.location };
      default:
        return undefined;
    }
  }
}

export function timelineOf({ events, commands }: Recording): Timeline {
  const leaked = new Set(
    events.flatMap((event) => (event.type === 'leak' ? [event.resource.id] : [])),
  );
  const builder = new Builder(leaked);
  const isTrouble = (event: KernelEvent): boolean =>
    event.type === 'fault' || ('resource' in event && leaked.has(event.resource.id));
  let next = 0;
  let skipped = 0;
  for (let index = 0; index <= events.length; index++) {
    for (; commands[next]?.before === index; next++) {
      if (builder.rows.length < MAX_ROWS)
        builder.rows.push({
          kind: 'command',
          time: events[index - 1]?.time ?? 0,
          text: commands[next]!.text,
        });
    }
    const event = events[index];
    if (!event || event.type === 'log') continue;
    // Past the limit, only faults and leaks get rows.
    if (builder.rows.length < (isTrouble(event) ? 2 * MAX_ROWS : MAX_ROWS)) builder.add(event);
    else skipped++;
  }
  const omissions = [...builder.overflow].map(
    (group) => `Only the first ${MAX_LANES[group]} ${group} lanes are drawn.`,
  );
  if (skipped > 0) {
    omissions.push(
      `After ${MAX_ROWS} rows only faults and leaks are shown, and bars may end earlier than drawn: ${skipped} events are left out. The whole run leaked ${leaked.size}.`,
    );
  }
  const order = Object.keys(MAX_LANES);
  const lanes = [...builder.lanes.values()].sort(
    (a, b) => order.indexOf(a.group) - order.indexOf(b.group),
  );
  return { lanes, rows: builder.rows, spans: builder.spans, omissions };
}
