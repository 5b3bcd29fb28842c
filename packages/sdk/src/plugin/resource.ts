/**
 * Something that is acquired and must be released. One declaration teaches `lint`, the kernel's
 * ledger and `verify`. Functions that no plugin's `api` implements are made from the declaration.
 */
export interface ResourceKind {
  /** What messages call it. Defaults to the first `acquire` function. */
  name?: string;
  /** The functions that take it. */
  acquire: string | readonly string[];
  /** The functions that give it back. Their first argument says which one, unless `handle` is `none`. */
  release: string | readonly string[];
  /**
   * What tells one from another: the `result` of `acquire`, its first `argument`, or `none` when
   * there is only one. Left out, a release matches either the result or the first argument, and a
   * release with no argument matches the latest.
   */
  handle?: 'result' | 'argument' | 'none';
  /** What a failed `acquire` returns: null, a negative errno or false. Defaults to `never`. */
  failure?: 'never' | 'null' | 'errno' | 'false';
  /** Whether `acquire` may sleep. With `gfp`, it may unless given `GFP_ATOMIC` or `GFP_NOWAIT`. */
  sleeps?: boolean | 'gfp';
  /** A lock: the task that takes it must release it before it returns to the kernel. */
  lock?: boolean;
  /** Nothing may sleep while it is held. */
  atomic?: boolean;
}
