import type { KernelPlugin } from '@klpkit/sdk';
import { builtinResources } from '../resources.ts';
import { linkage } from './linkage.ts';
import { locks } from './locks.ts';
import { memory } from './memory.ts';
import { notifiers } from './notifiers.ts';
import { ordering } from './ordering.ts';
import { printk } from './printk.ts';
import { shadow } from './shadow.ts';
import { stockModules } from './stock-modules.ts';
import { threads } from './threads.ts';
import { work } from './work.ts';

/** Every kernel has these. */
export const builtinKernelPlugins: readonly KernelPlugin[] = [
  { name: 'resources', resources: builtinResources },
  printk,
  linkage,
  memory,
  locks,
  ordering,
  work,
  threads,
  notifiers,
  shadow,
  stockModules,
];
