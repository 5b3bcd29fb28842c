import { printable } from '@klpkit/input';
import type { LogLevel } from '@klpkit/sdk';
import type { EventStream } from './events.ts';

/** Why the kernel itself refused a command. */
export interface Hint {
  reason: string;
  /** The name in the patch that it is about. */
  subject: string | undefined;
}

export class KernelLog {
  /** Set while nobody will read it. */
  quiet = false;
  readonly hints: Hint[] = [];
  private readonly events: EventStream;

  constructor(events: EventStream) {
    this.events = events;
  }

  write(level: LogLevel, text: string): void {
    if (this.quiet) return;
    const body = text.endsWith('\n') ? text.slice(0, -1) : text;
    for (const line of body.includes('\n') ? body.split('\n') : [body]) {
      this.events.emit({ type: 'log', level, text: printable(line) });
    }
  }

  /** Explains a refusal in klpkit's own words. */
  hint(reason: string, subject?: string): void {
    this.hints.push({ reason, subject });
    this.write('notice', `klpkit: ${reason}`);
  }
}
