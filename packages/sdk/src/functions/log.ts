import { unlinked } from '../unlinked.ts';

type Print = (format: string, ...args: unknown[]) => void;

/** Logs an emergency. Formats as printf does: `%s`, `%d`, `%u`, `%x`, `%p`. */
export const pr_emerg: Print = unlinked;
/** Logs an alert. Formats as printf does: `%s`, `%d`, `%u`, `%x`, `%p`. */
export const pr_alert: Print = unlinked;
/** Logs a critical condition. Formats as printf does: `%s`, `%d`, `%u`, `%x`, `%p`. */
export const pr_crit: Print = unlinked;
/** Logs an error. Formats as printf does: `%s`, `%d`, `%u`, `%x`, `%p`. */
export const pr_err: Print = unlinked;
/** Logs a warning. Formats as printf does: `%s`, `%d`, `%u`, `%x`, `%p`. */
export const pr_warn: Print = unlinked;
/** Logs a notice. Formats as printf does: `%s`, `%d`, `%u`, `%x`, `%p`. */
export const pr_notice: Print = unlinked;
/** Logs information. Formats as printf does: `%s`, `%d`, `%u`, `%x`, `%p`. */
export const pr_info: Print = unlinked;
/** Logs debugging detail. Formats as printf does: `%s`, `%d`, `%u`, `%x`, `%p`. */
export const pr_debug: Print = unlinked;
/** Logs at the default level, as `pr_warn` does. */
export const printk: Print = unlinked;
/** Appends to the file that a `show` function was given. */
export const seq_printf: (file: object, format: string, ...args: unknown[]) => void = unlinked;
/** Reports a fault if the condition holds, and goes on. Returns whether it held. */
export const WARN_ON: (condition: unknown) => boolean = unlinked;
/** Oopses if the condition holds. */
export const BUG_ON: (condition: unknown) => void = unlinked;
