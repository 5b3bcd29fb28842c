import type { KernelPlugin } from '@klpkit/sdk';
import { locks } from './locks.ts';
import { memory } from './memory.ts';
import { notifiers } from './notifiers.ts';
import { ordering } from './ordering.ts';
import { printk } from './printk.ts';
import { shadow } from './shadow.ts';
import { stockModules } from './stock-modules.ts';
import { threads } from './threads.ts';
import { work } from './work.ts';

/** Every kernel has these. They are plugins, and give functions only the behaviour that a record cannot. */
export const subsystems: readonly KernelPlugin[] = [
  printk,
  memory,
  locks,
  ordering,
  work,
  threads,
  notifiers,
  shadow,
  stockModules,
];
