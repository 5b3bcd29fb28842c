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
  /** A call of a replacement. */
  call?: Call | undefined;
  /** From here on, the life is a probe of this kind. */
  probe?: Probe;
  /** The event whose notifiers it calls. */
  event?: string | undefined;
  /** A `setting` is one that anyone can write. That a `global` ever changes is only a guess. */
  changes?: 'setting' | 'global';
  /** It gives a setting a number that would make a loop over it very long. */
  isLarge?: boolean | undefined;
  /** What makes it differ from the move that it is a variant of. */
  mishaps?: Mishaps;
}

export interface Call {
  task: string;
  patch: string;
  function: string;
  /** How many fresh objects it passes for a probe to replace. */
  freshArguments: number;
  /** The move to try as well if it turns out to sleep. */
  inBackground: Move | undefined;
}

/**
 * `nested`: a call had structs in its arguments. `shadowed`: a call gave its object a shadow
 * variable, and the caller kept the object. `again`: it has passed that object once more.
 */
export type Probe = 'nested' | 'shadowed' | 'again';

export interface Mishaps {
  failures: number;
  interruptions: readonly Interruption[];
  /** The places of the calls that the move made before its last mishap was added. */
  tried: ReadonlySet<unknown>;
}
