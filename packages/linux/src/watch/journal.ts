// The record of one life of the guest: its events, as the timeline reads them, and its faults.

import type { FaultId } from '@klpkit/kernel-api';
import type {
  DiagnosticNote,
  HeldResource,
  LogLevel,
  ModuleState,
  Severity,
  SourceLocation,
} from '@klpkit/sdk';
import type { Lines } from '../module/lines.ts';
import type { Place } from '../module/module-file.ts';
import type { Site } from './plan.ts';

export interface Fault {
  rule: FaultId;
  severity: Severity;
  message: string;
  location: SourceLocation | undefined;
  notes: DiagnosticNote[];
  /** What it is about, where several lines share one cause. */
  subject?: string | undefined;
  stack: [];
}

type EventBody =
  | { type: 'log'; level: LogLevel; text: string }
  | { type: 'fault'; fault: Fault }
  | { type: 'module'; name: string; state: ModuleState | 'GONE' }
  | { type: 'object'; patch: string; object: string; patched: boolean }
  | {
      type: 'callback';
      patch: string;
      object: string;
      callback: 'prePatch' | 'postPatch' | 'preUnpatch' | 'postUnpatch';
      location: SourceLocation | undefined;
    }
  | {
      type: 'transition';
      patch: string;
      direction: 'patching' | 'unpatching';
      phase: 'start' | 'stall' | 'reverse' | 'force' | 'cancel' | 'complete';
    }
  | { type: 'call'; task: string; object: string; function: string; runs: string }
  | { type: 'task'; task: string; pid: number; state: 'block' | 'switch' }
  | { type: 'acquire' | 'leak'; resource: HeldResource }
  | { type: 'release'; resource: HeldResource; location: SourceLocation | undefined };

/** `time` is in the guest's milliseconds, as of its last log line. */
export type LinuxEvent = EventBody & { time: number };

export interface FaultDetails {
  at?: Place | Site | undefined;
  notes?: [at: Place | Site | undefined, message: string][];
  severity?: Severity;
  subject?: string | undefined;
}

export class Journal {
  readonly events: LinuxEvent[] = [];
  readonly faults: Fault[] = [];
  /** What has happened, in a person's words. */
  readonly order: string[] = [];
  time = 0;
  onEvent: (event: LinuxEvent) => void = () => {};
  private readonly lines: Lines;

  constructor(lines: Lines) {
    this.lines = lines;
  }

  add(body: EventBody): void {
    const event = { ...body, time: this.time };
    this.events.push(event);
    this.onEvent(event);
  }

  /** What the author calls the function that a site calls. */
  nameOf(site: Site): string {
    return this.lines.spellingAt(site, site.callee?.spellings ?? ['']);
  }

  locate(at: Place | Site | undefined): SourceLocation | undefined {
    return at && this.lines.locate(at, 'callee' in at ? this.nameOf(at) : undefined);
  }

  report(
    rule: FaultId,
    text: string,
    { at, notes = [], severity = 'error', subject }: FaultDetails = {},
  ): void {
    const worded = (words: string, place: Place | undefined): string => {
      const address = place && this.lines.describeUnlocated(place);
      return address ? `${words} (at ${address})` : words;
    };
    const [message, location] = [worded(text, at), this.locate(at)];
    const isKnown = (fault: Fault): boolean =>
      fault.message === message && fault.location?.line === location?.line;
    if (this.faults.some(isKnown)) return;
    const fault: Fault = {
      rule,
      severity,
      message,
      location,
      subject,
      stack: [],
      notes: notes.flatMap(([place, note]) =>
        place
          ? {
              ...this.locate(place)!,
              message: worded(note, place),
            }
          : [],
      ),
    };
    this.faults.push(fault);
    this.add({ type: 'fault', fault });
  }

  get errorCount(): number {
    return this.faults.filter(({ severity }) => severity === 'error').length;
  }
}
