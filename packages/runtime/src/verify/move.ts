import type { Bundle } from '../bundle/format.ts';
import type { Interruption } from '../machine/interruptions.ts';

/** One step of the search: a few lines of script, so that every path is a script. */
export interface Move {
  /** For the order of events in a message. */
  label: string;
  lines: string[];
  /** Part of the plain way out: finish the transition, disable, unload. */
  teardown?: boolean;
  /** A call or deferred code, which may count in a global without end. */
  runsCode?: boolean | undefined;
  /** The module or patch that it loads, which the kernel may refuse only with good reason. */
  loads?: string | Bundle;
  /** A call of a replacement, and the move to try as well if it turns out to sleep. */
  call?:
    | { task: string; patch: string; function: string; inBackground: Move | undefined }
    | undefined;
  /** The event whose notifiers it calls. */
  event?: string | undefined;
  /** A `setting` is one that anyone can write. That a `global` ever changes is only a guess. */
  changes?: 'setting' | 'global';
  /** It gives a setting a number that would make a loop over it very long. */
  isLarge?: boolean | undefined;
  /** What makes it differ from the move that it is a variant of. */
  mishaps?: Mishaps;
}

export interface Mishaps {
  failures: number;
  interruptions: readonly Interruption[];
  /** The places of the calls that the move made before its last mishap was added. */
  tried: ReadonlySet<unknown>;
}
