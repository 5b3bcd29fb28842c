import type { CDeclarations } from './c-declarations.ts';

/** Where a module is in its life. `vmlinux` is always `LIVE`. */
export type ModuleState = 'LIVE' | 'COMING' | 'GOING';

/** The object that a callback runs for. */
export interface KlpObject {
  /** `vmlinux` or a module's name. */
  readonly name: string;
  /** `COMING` while the module loads under the patch, `GOING` while it unloads. */
  readonly state: ModuleState;
}

/** Any result but a promise: the kernel does not wait for one. */
export type Synchronous = void | undefined | null | boolean | number | string;

/** A function that the kernel calls. Annotate its parameters to match the original's. */
export type KernelFunction = (...args: any[]) => unknown;

/**
 * An object's callbacks. Linux runs `prePatch (postPatch preUnpatch)* postUnpatch`, so release in
 * `postUnpatch` what `prePatch` took, and in `preUnpatch` what `postPatch` took.
 */
export interface Callbacks {
  /** Runs before the object is patched. Return 0, or a negative errno after undoing your work. */
  prePatch?: (obj: KlpObject) => number;
  /** Runs once every task uses the patch, and again after a reversed disable. */
  postPatch?: (obj: KlpObject) => Synchronous;
  /** Runs when a disable starts, while replacements still run. A reversed enable skips it. */
  preUnpatch?: (obj: KlpObject) => Synchronous;
  /** Runs once no task uses the patch. An atomic replace skips it. */
  postUnpatch?: (obj: KlpObject) => Synchronous;
}

/** One function to replace. */
export interface PatchFunction {
  /** The original's name in the symbol table. */
  oldName: string;
  /** Runs in its place. */
  newFunc: KernelFunction;
  /** Which of several functions of that name, from 1. Leave it out when the name is unique. */
  sympos?: number;
}

/** What a patch changes in `vmlinux` or in one module. */
export interface PatchObject {
  /** `vmlinux` or a module's name. The module need not be loaded. */
  name: string;
  /** The functions to replace; may be empty. */
  funcs: readonly PatchFunction[];
  /** Run only while this object is loaded. */
  callbacks?: Callbacks;
}

/** A change to the system that a later cumulative patch must know about. */
export interface StateDeclaration {
  /** Names the change across patches; from 1. */
  id: number;
  /** A patch with a lower version cannot be loaded over this one. */
  version: number;
}

/** A livepatch. */
export interface PatchDefinition {
  /** The module name, as `lsmod` and `/sys/kernel/livepatch` show it. */
  name: string;
  /** Atomic replace: retire every older patch, without running its callbacks. */
  replace?: boolean;
  /** System states, read with `klp_get_state` and `klp_get_prev_state`. */
  states?: readonly StateDeclaration[];
  /** The objects to patch. Their callbacks run in this order. */
  objects: readonly PatchObject[];
  /** Runs once at `insmod`, before the patch is enabled. Return 0 or a negative errno. */
  init?: () => number;
  /** Undoes `init`: runs at `rmmod`, and when the patch is refused after a good `init`. */
  exit?: () => Synchronous;
  /** The real types of what it patches and links to, for `--target linux`. */
  c?: CDeclarations;
}

/** Declares a livepatch. Make it the default export of its file. */
export function definePatch(patch: PatchDefinition): PatchDefinition {
  return patch;
}
