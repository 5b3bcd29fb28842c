import { printable } from '@klpkit/input';
import type { FaultId } from '@klpkit/kernel-api';
import type { DiagnosticNote, SourceLocation } from '@klpkit/sdk';
import type { EventStream, Fault, StackFrame } from './events.ts';
import type { Scheduler } from './scheduler.ts';

const MAX_TRACE = 12;

export function noteAt(location: SourceLocation | undefined, message: string): DiagnosticNote[] {
  return location ? [{ ...location, message }] : [];
}

function at(location: SourceLocation | undefined): string {
  return location ? ` at ${location.file}:${location.line}:${location.column}` : '';
}

export function describeFrame(frame: StackFrame): string {
  return `${frame.function} [${frame.module}]${at(frame.location)}`;
}

export class FaultLog {
  readonly all: Fault[] = [];
  /** How many there were once the first had ended the code that caused it. Later ones may only follow from that. */
  untilFirstOops: number | undefined;
  /** A fault in a loop or a timer is reported once. */
  private readonly seen = new Set<string>();
  private readonly events: EventStream;
  private readonly scheduler: Scheduler;

  constructor(events: EventStream, scheduler: Scheduler) {
    this.events = events;
    this.scheduler = scheduler;
  }

  /** Reports a fault, at the current task's line unless `details` say otherwise. */
  report(rule: FaultId, message: string, details: Partial<Fault> = {}): void {
    const task = this.scheduler.current;
    const fault: Fault = {
      location: task.location,
      notes: [],
      stack: task.stack(),
      ...details,
      rule,
      message,
    };
    const key = `${rule} ${message}${at(fault.location)}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    this.all.push(fault);

    const trace = fault.stack.slice(0, MAX_TRACE).map((frame) => `  ${describeFrame(frame)}`);
    const lines = [
      `${rule === 'oops' ? 'Oops' : 'BUG'}: ${message}`,
      ...(fault.location ? [at(fault.location)] : []),
      ...fault.notes.map((note) => ` ${note.message}:${at(note).slice(3)}`),
      ...(trace.length > 0 ? ['Call Trace:', ...trace] : []),
    ];
    for (const line of lines)
      this.events.emit({ type: 'log', level: 'crit', text: printable(line) });
    this.events.emit({ type: 'fault', fault });
  }

  /** Lets the same faults be reported again, as each new command should. */
  forget(): void {
    if (this.seen.size > 0) this.seen.clear();
  }
}
