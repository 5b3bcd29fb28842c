import type { GfpFlags, KlpState } from '../handles.ts';
import type { PatchDefinition, Synchronous } from '../patch.ts';
import { unlinked } from '../unlinked.ts';

type Constructor<O, T> = (obj: O, data: T) => number;
type Destructor = (obj: any, data: any) => Synchronous;
interface AllocateShadow {
  <O extends object | null, T extends object>(
    obj: O,
    id: number,
    data: T,
    ctor?: Constructor<O, T>,
  ): T | null;
  <O extends object | null, T extends object>(
    obj: O,
    id: number,
    data: T,
    flags: GfpFlags,
    ctor?: Constructor<O, T>,
  ): T | null;
}

/** The data attached to an object under an id, or null. */
export const klp_shadow_get: <T extends object = Record<string, any>>(
  obj: object | null,
  id: number,
) => T | null = unlinked;
/** Attaches a copy of `data` to an object and returns it. Null if memory is short, if `ctor` returns an errno, or (with a warning) if it exists. `ctor` must not sleep. */
export const klp_shadow_alloc: AllocateShadow = unlinked;
/** As `klp_shadow_alloc`, but returns the data that is there already. */
export const klp_shadow_get_or_alloc: AllocateShadow = unlinked;
/** Detaches one shadow variable, if it exists. `dtor` must not sleep. */
export const klp_shadow_free: (obj: object | null, id: number, dtor?: Destructor | null) => void =
  unlinked;
/** Detaches every shadow variable of an id. `dtor` must not sleep. */
export const klp_shadow_free_all: (id: number, dtor?: Destructor | null) => void = unlinked;
/** This patch's own system state, or null if it declares none of that id. */
export const klp_get_state: {
  <T = any>(id: number): KlpState<T> | null;
  <T = any>(patch: PatchDefinition, id: number): KlpState<T> | null;
} = unlinked;
/** The state of the newest older patch that has this id, or null. Call it only during a transition. */
export const klp_get_prev_state: <T = any>(id: number) => KlpState<T> | null = unlinked;
