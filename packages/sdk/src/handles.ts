import type { Synchronous } from './patch.ts';

declare const kind: unique symbol;

/** A kernel object that only the kernel's functions make and read. */
interface Opaque<Kind extends string> {
  readonly [kind]: Kind;
}

/** Whether an allocation may sleep. */
export type GfpFlags = 'GFP_KERNEL' | 'GFP_ATOMIC' | 'GFP_NOWAIT';
/** The fields of a struct. */
export type Fields = Record<string, any>;
/** Allocated memory. Touching a field after it is freed is a fault. */
export type Allocation<T extends Fields = Fields> = T & Opaque<'allocation'>;
/** Made by `DEFINE_MUTEX`. */
export type Mutex = Opaque<'mutex'>;
/** Made by `DEFINE_SPINLOCK`. */
export type Spinlock = Opaque<'spinlock'>;
/** Made by `DEFINE_SEMAPHORE`. */
export type Semaphore = Opaque<'semaphore'>;
/** Made by `DECLARE_COMPLETION`. */
export type Completion = Opaque<'completion'>;
/** Made by `DECLARE_WORK`. */
export type Work = Opaque<'work'>;
/** Made by `DECLARE_DELAYED_WORK`. */
export type DelayedWork = Opaque<'delayed work'>;
/** Made by `alloc_workqueue`. */
export type Workqueue = Opaque<'workqueue'>;
/** Made by `DEFINE_TIMER`. */
export type Timer = Opaque<'timer'>;
/** Made by `kthread_run`. */
export type Kthread = Opaque<'kthread'>;
/** Made by `register_sysctl`. */
export type SysctlHeader = Opaque<'sysctl header'>;

/** A global or a module parameter. */
export interface KernelVar<T> {
  /** A plain access. Write it under a lock or `stop_machine`, or use `WRITE_ONCE`. */
  value: T;
}

/** Options of `module_param`. */
export interface ParameterOptions {
  /** Shown by `klpkit inspect`. */
  description?: string;
  /** Whether `/sys/module/NAME/parameters` accepts writes. */
  writable?: boolean;
}

/** A system state of one patch. */
export interface KlpState<T = any> {
  /** As declared in `states`. */
  readonly id: number;
  /** As declared in `states`. */
  readonly version: number;
  /** What this patch hands to its successor; null at first. */
  data: T | null;
}

/** A subscription to kernel events. */
export interface NotifierBlock {
  /** Gets the block, the event and its subject: a `NetDevice`, or a module's `{ name }`. */
  notifier_call: (block: NotifierBlock, event: number, data: any) => Synchronous;
}

/** Code to run for each network namespace. */
export interface PernetOperations {
  /** Returns 0 or a negative errno. */
  init?: (net: object) => number;
  /** Undoes `init`. */
  exit?: (net: object) => Synchronous;
}

/** A network interface. */
export interface NetDevice {
  /** Such as `eth0`. */
  name: string;
  /** The module that drives it. */
  driver: string;
  /** The `NETIF_F_*` features in use. */
  features: number;
  /** The `NETIF_F_*` features that can be switched on. */
  hw_features: number;
}
