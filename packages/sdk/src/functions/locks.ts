import type { Completion, Mutex, Semaphore, Spinlock } from '../handles.ts';
import { unlinked } from '../unlinked.ts';

/** Makes a sleeping lock. The task that takes it must drop it. */
export const DEFINE_MUTEX: (name?: string) => Mutex = unlinked;
/** Takes a mutex, sleeping while another task owns it. */
export const mutex_lock: (lock: Mutex) => void = unlinked;
/** Takes a mutex and returns 1, or returns 0 if it is owned. */
export const mutex_trylock: (lock: Mutex) => number = unlinked;
/** Drops a mutex that this task owns. */
export const mutex_unlock: (lock: Mutex) => void = unlinked;
/** Whether any task owns the mutex. */
export const mutex_is_locked: (lock: Mutex) => boolean = unlinked;
/** Takes the mutex that guards network devices. */
export const rtnl_lock: () => void = unlinked;
/** Drops the mutex that guards network devices. */
export const rtnl_unlock: () => void = unlinked;
/** Makes a lock under which nothing may sleep. */
export const DEFINE_SPINLOCK: (name?: string) => Spinlock = unlinked;
/** Takes a spinlock. */
export const spin_lock: (lock: Spinlock) => void = unlinked;
/** Drops a spinlock. */
export const spin_unlock: (lock: Spinlock) => void = unlinked;
/** Takes a spinlock that timers also take. */
export const spin_lock_bh: (lock: Spinlock) => void = unlinked;
/** Undoes `spin_lock_bh`. */
export const spin_unlock_bh: (lock: Spinlock) => void = unlinked;
/** Takes a spinlock with interrupts off. */
export const spin_lock_irq: (lock: Spinlock) => void = unlinked;
/** Undoes `spin_lock_irq`. */
export const spin_unlock_irq: (lock: Spinlock) => void = unlinked;
/** Takes a spinlock with interrupts off, and returns the flags to restore. */
export const spin_lock_irqsave: (lock: Spinlock, flags?: number) => number = unlinked;
/** Undoes `spin_lock_irqsave`. */
export const spin_unlock_irqrestore: (lock: Spinlock, flags?: number) => void = unlinked;
/** Keeps this task on the CPU. Nothing may sleep until `preempt_enable`. */
export const preempt_disable: () => void = unlinked;
/** Undoes `preempt_disable`. */
export const preempt_enable: () => void = unlinked;
/** Makes a counting semaphore. It has no owner, so one callback may take it and another give it back. */
export const DEFINE_SEMAPHORE: (name: string, count: number) => Semaphore = unlinked;
/** Takes one count, sleeping while there is none. */
export const down: (semaphore: Semaphore) => void = unlinked;
/** Takes one count and returns 0, or returns 1 if there is none. */
export const down_trylock: (semaphore: Semaphore) => number = unlinked;
/** Gives one count back. */
export const up: (semaphore: Semaphore) => void = unlinked;
/** Makes an event for tasks to wait on. */
export const DECLARE_COMPLETION: (name?: string) => Completion = unlinked;
/** Sleeps until `complete` or `complete_all`. */
export const wait_for_completion: (completion: Completion) => void = unlinked;
/** Wakes one waiter, present or future. */
export const complete: (completion: Completion) => void = unlinked;
/** Wakes every waiter, present and future. */
export const complete_all: (completion: Completion) => void = unlinked;
