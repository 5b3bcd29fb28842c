import type { Allocation, Fields, GfpFlags } from '../handles.ts';
import { unlinked } from '../unlinked.ts';

type Allocate = <T extends Fields = Fields>(size: number, flags?: GfpFlags) => Allocation<T> | null;
type Free = (memory: object | null | undefined) => void;

/** Allocates memory, or returns null. May sleep without `GFP_ATOMIC`. Release with `kfree`. */
export const kmalloc: Allocate = unlinked;
/** As `kmalloc`, and fields that were never set read as 0. */
export const kzalloc: Allocate = unlinked;
/** As `kzalloc`, for `count` elements. */
export const kcalloc: <T extends Fields = Fields>(
  count: number,
  size: number,
  flags?: GfpFlags,
) => Allocation<T> | null = unlinked;
/** Releases memory from `kmalloc`, `kzalloc` or `kcalloc`. Null is harmless. */
export const kfree: Free = unlinked;
/** Allocates a large area, or returns null. May sleep. Release with `vfree`. */
export const vmalloc: <T extends Fields = Fields>(size: number) => Allocation<T> | null = unlinked;
/** As `vmalloc`, zeroed. */
export const vzalloc: typeof vmalloc = unlinked;
/** Releases memory from `vmalloc` or `vzalloc`. Null is harmless. */
export const vfree: Free = unlinked;
/** Allocates memory of either sort, or returns null. Release with `kvfree`. */
export const kvmalloc: Allocate = unlinked;
/** As `kvmalloc`, zeroed. */
export const kvzalloc: Allocate = unlinked;
/** Releases memory from any allocator. Null is harmless. */
export const kvfree: Free = unlinked;
