import type { FunctionEffect } from './effect.ts';

/** An argument, counted from 0, or a field of what that argument points at. */
export type ArgumentPath = number | { argument: number; field: string };

/** Something that a successful call takes, and that must be given back. */
export interface Acquisition {
  /** What messages call it, and what a `Release` names. */
  kind: string;
  /**
   * - `memory` and `object` are made by the call, and are gone once released.
   * - A `registration` is entered with the kernel, once for each handle.
   * - A `reference` is counted, so one handle may be taken any number of times.
   * - A `semaphore` has no owner. A `lock` must be dropped by its task before that returns.
   */
  nature: 'memory' | 'object' | 'registration' | 'reference' | 'semaphore' | 'lock';
  /**
   * What tells one from another: the call's `result`, a result that it stores through the argument
   * `output`, the arguments listed, or `none` when there is only one. Left out, a release matches
   * the result or the first argument, and a release with no argument matches the latest.
   */
  handle?: 'result' | 'none' | { output: number } | readonly ArgumentPath[];
  /** Arguments that a release may give instead of the result, such as a file's name and folder. */
  alias?: readonly ArgumentPath[];
  /** The argument that it lives in. It goes when that is released, or emptied by `Release.all`. */
  within?: number;
  /** Nothing may sleep while it is held. */
  atomic?: boolean;
  /** A lock that its holder may take again, such as a read lock. */
  shared?: boolean;
  /** It need not be given back. */
  optional?: boolean;
}

/** Something that a call gives back. */
export interface Release {
  /** The kinds that it is right for. */
  kinds: readonly string[];
  /** The arguments that say which one, or `none`. Left out, as for `Acquisition.handle`. */
  handle?: 'none' | readonly ArgumentPath[];
  /** Handles for which it does nothing. Any other null or error pointer is a crash. */
  accepts?: 'null' | 'null-or-error';
  /** It gives back all that is held under the handle or `within` it. */
  all?: boolean;
  /** It is no fault if nothing is held. */
  optional?: boolean;
  /** The memory lasts until the RCU read sections in progress end. */
  afterGracePeriod?: boolean;
  /** The argument that is called, with the handle, when the last reference goes. */
  onLast?: number;
}

/** A function of the caller's that the kernel calls. */
export interface Handler {
  /** Where the function is: an argument, or a field of one. */
  function: ArgumentPath;
  /** During this call, or at any time until what this call acquires is released. */
  when: 'now' | 'while-held';
  /** Set if it must not sleep. It completes "inside …". */
  atomic?: string;
}

/** What a call does. A function with none of this keeps nothing, changes nothing and cannot fail. */
export interface FunctionBehaviour {
  /**
   * Whether it may sleep. With `gfp` its allocation flags decide, and it does if it is given none.
   * With `outside-interrupts` it puts its work off when called from an interrupt.
   */
  sleeps?: boolean | 'gfp' | 'outside-interrupts';
  /** What it returns when it fails. `errno` is negative, and `true` is any number but 0. */
  failure?: 'null' | 'error-pointer' | 'errno' | 'false' | 'true';
  /** The range of what it returns when it does not fail. With `failure: 'errno'` the default is 0. */
  returns?: { min?: number; max?: number };
  /** What it takes when it succeeds. */
  acquires?: readonly Acquisition[];
  /** What it gives back. */
  releases?: readonly Release[];
  /** Kinds of lock, each with the handle `none`, that it takes for itself and holds over its handlers. */
  takesLocks?: readonly string[];
  /** Kinds of lock, each with the handle `none`, that its caller must hold. */
  needsLocks?: readonly string[];
  /** The caller's functions that it has the kernel call. */
  handlers?: readonly Handler[];
  /** Arguments whose memory becomes the kernel's to keep and free. */
  keeps?: readonly number[];
  /** What else it does. */
  effect?: FunctionEffect;
}

/** What a function does instead when one argument is a certain constant. */
export interface FunctionVariant extends FunctionBehaviour {
  /** Counted from 0. */
  argument: number;
  /** Numbers, or names of constants. 0 is also null. */
  is: readonly (number | string)[];
}

/** All that klpkit knows of one kernel function. `lint`, the simulator and `verify` all read it. */
export interface FunctionRecord extends FunctionBehaviour {
  /** The file of Linux that this was read from. */
  source?: string;
  /** The first that matches is laid over the rest of the record. */
  variants?: readonly FunctionVariant[];
  /** Laid over the rest when TypeScript calls it, where the SDK's form differs from C's. */
  typescript?: FunctionBehaviour;
}
