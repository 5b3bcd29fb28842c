import type { Manifest } from './manifest.ts';

/** A bundle that `klpkit build` made. */
export interface BuiltBundle {
  /** The absolute path of its entry file. */
  readonly source: string;
  /** The absolute path of its `.klp` file. */
  readonly file: string;
  /** What it holds and needs. */
  readonly manifest: Manifest;
  /** The content of the `.klp` file. */
  readonly bytes: Uint8Array;
}

/** An esbuild plugin. Declare it as esbuild's own `Plugin` to have `build` typed. */
export interface EsbuildPlugin {
  /** Shown in errors. */
  name: string;
  /** Registers esbuild callbacks. One build may have many entry points. */
  setup(build: any): void | Promise<void>;
}

/**
 * Hooks, in the order that they run. Each is awaited, plugin by plugin in the order of the config.
 * Only `transform` also runs when `run`, `verify` or `compile()` is given source.
 */
export interface BuildHooks {
  /** 1. Lint has passed, and these entry files are about to be compiled. */
  buildStart?(entries: readonly string[]): void | Promise<void>;
  /**
   * 2. Returns new text for a source file, or nothing to keep it. Keep each line where it is, as
   * faults point into the result. Lint sees the text from before.
   */
  transform?(code: string, file: string): string | void | Promise<string | void>;
  /** 3. Nothing is written yet. Return a reason to refuse the bundle and fail the build. */
  checkBundle?(bundle: BuiltBundle): string | void | Promise<string | void>;
  /** 4. Every bundle is written. */
  buildEnd?(bundles: readonly BuiltBundle[]): void | Promise<void>;
}
