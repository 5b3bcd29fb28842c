import type {
  DiagnosticNote,
  HeldResource,
  LogLevel,
  ModuleState,
  SourceLocation,
} from '@klpkit/sdk';
import type { CallbackName } from './callback-names.ts';

/** One function of a task's stack. */
export interface StackFrame {
  function: string;
  module: string;
  /** The line that it has reached. */
  location: SourceLocation | undefined;
}

/** Something that a debug kernel would report. */
export interface Fault {
  /** Its kind, such as `leak`, `double-free` or `deadlock`. */
  rule: string;
  message: string;
  /** The author's line; missing for code that did not come from a bundle. */
  location: SourceLocation | undefined;
  /** The other lines involved. */
  notes: DiagnosticNote[];
  /** What it is about, where its line does not say: an invariant, a global or a symbol. */
  subject?: string | undefined;
  /** For a leak, the module that leaked. */
  module?: string;
  /** How to mend it. */
  help?: string | undefined;
  /** Innermost first. */
  stack: StackFrame[];
}

/** Which way a transition goes. */
export type Direction = 'patching' | 'unpatching';

type EventBody =
  | { type: 'log'; level: LogLevel; text: string }
  | { type: 'fault'; fault: Fault }
  | { type: 'module'; name: string; state: ModuleState | 'GONE' }
  | { type: 'object'; patch: string; object: string; patched: boolean }
  | {
      type: 'callback';
      patch: string;
      object: string;
      callback: CallbackName;
      location: SourceLocation | undefined;
    }
  | {
      type: 'transition';
      patch: string;
      direction: Direction;
      phase: 'start' | 'stall' | 'reverse' | 'force' | 'cancel' | 'complete';
    }
  | { type: 'call'; task: string; object: string; function: string; runs: string }
  | { type: 'task'; task: string; pid: number; state: 'start' | 'block' | 'switch' | 'exit' }
  | { type: 'acquire' | 'hand-over' | 'leak'; resource: HeldResource }
  | { type: 'release'; resource: HeldResource; location: SourceLocation | undefined };

/** What happened, at a `time` in virtual milliseconds. Later releases may add types. */
export type KernelEvent = EventBody & { time: number };

/** The record of one kernel's life. dmesg, fault reports, `verify` and the timeline all read it. */
export class EventStream {
  readonly history: KernelEvent[] = [];
  private readonly listeners = new Set<(event: KernelEvent) => void>();
  private readonly now: () => number;

  constructor(now: () => number) {
    this.now = now;
  }

  emit(body: EventBody): void {
    const event = body as KernelEvent;
    event.time = this.now();
    this.history.push(event);
    for (const listener of this.listeners) listener(event);
  }

  subscribe(listener: (event: KernelEvent) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}
