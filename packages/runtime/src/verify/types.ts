import type { Diagnostic, Invariant } from '@klpkit/sdk';
import type { KernelOptions } from '../kernel/boot.ts';

/** Where a search gives up. Reaching one of these makes it incomplete. */
export interface VerifyLimits {
  /** The most commands in one script. */
  maxDepth: number;
  /** The most states to visit. */
  maxStates: number;
  /** In seconds of real time. */
  timeLimit: number;
}

/** How to search, and on which kernel. */
export interface VerifyOptions extends KernelOptions, Partial<VerifyLimits> {
  /** Also force stalled transitions. */
  force?: boolean | undefined;
  /** Checked in every state, with those of the plugins. */
  invariants?: readonly Invariant[] | undefined;
  /**
   * Argument lists for replacement functions, by the original's name, in place of fresh objects.
   * Each argument is JSON data, or `'@name'` for an object that stays the same from call to call.
   */
  samples?: Readonly<Record<string, readonly (readonly unknown[])[]>> | undefined;
  /** Called now and then during a long search. */
  onProgress?: ((progress: { states: number; depth: number }) => void) | undefined;
  /** @internal False visits every script up to `maxDepth`, to test the pruning against. */
  prune?: boolean;
}

/** What happens to the patched functions, as `object:function`, when one patch follows another. */
export interface UpgradeSummary {
  from: string;
  to: string;
  /** Patched by the new patch only. */
  adds: string[];
  /** Patched before and after. */
  keeps: string[];
  /** Back to the original, because the new patch replaces the old one and leaves them out. */
  reverts: string[];
}

/** Lines of one file, from `line` to `endLine`. */
export interface LineRange {
  /** The file's path. */
  file: string;
  /** From 1. */
  line: number;
  /** The last line. */
  endLine: number;
}

/** The result of a search. It is a pass if it is `complete` and no diagnostic is an error. */
export interface VerifyReport {
  /** The patches' names. */
  patches: string[];
  /** Each error has a shortest `script` that shows it. */
  diagnostics: Diagnostic[];
  /** Whether every state within `bounds` was visited. */
  complete: boolean;
  /** Why it is not complete. */
  incomplete: string[];
  /** How many different states were visited. */
  states: number;
  /** How many moves were tried between them. */
  moves: number;
  /** The number of commands in the longest script needed. */
  depth: number;
  /** What the search covers, in words. */
  bounds: string[];
  /** The targets that the kernel does not know, as `module` or `object:name`. */
  standIns: string[];
  /** The replacements that could not be called, as `object:function`. */
  notExercised: string[];
  /** The lines with code that no run reached. Empty after an error, which cuts lives short. */
  notReached: LineRange[];
  /** One for each patch after the first. */
  upgrades: UpgradeSummary[];
}
