// `klpkit/sdk`, as the top level sees it.

import { didYouMean } from '@klpkit/input';
import type { KernelModel } from '@klpkit/kernel-api';
import { sdkObjects } from '@klpkit/kernel-api/c';
import { HZ } from '@klpkit/sdk';
import { refuse } from '../refusal.ts';
import type { ts } from '../source/syntax.ts';
import { Cell } from './scope.ts';
import { Handle, Jiffies, KernelCall } from './values.ts';

const DEFINITIONS = ['definePatch', 'defineModule'];
export const LINKS = ['kernel_var', 'kernel_func'];
const DECLARATIONS = new Set([...LINKS, 'module_param', 'defineInC', ...Object.keys(sdkObjects)]);

export const isDeclaration = (name: string): boolean => DECLARATIONS.has(name);

export class Sdk {
  readonly exports = new Map<string, Cell>();
  /** All that the top level declared, in order. */
  readonly handles: Handle[] = [];
  private readonly constants = new Set<Cell>();

  constructor({ functions, constants }: KernelModel, entry: ts.Node) {
    for (const name of [...DEFINITIONS, ...DECLARATIONS, ...functions.keys()])
      this.exports.set(name, new Cell(name, entry, true, new KernelCall(name)));
    for (const [name, value] of constants) {
      const cell = new Cell(name, entry, true, name === 'HZ' ? new Jiffies(HZ) : value);
      this.exports.set(name, cell);
      this.constants.add(cell);
    }
  }

  isConstant(cell: Cell): boolean {
    return this.constants.has(cell);
  }

  suggest(name: string): string {
    return didYouMean(name, this.exports.keys());
  }

  call({ name }: KernelCall, args: unknown[], node: ts.Node): unknown {
    if (DEFINITIONS.includes(name)) return args[0];
    if (!isDeclaration(name))
      refuse(
        node,
        `${name} is called at the top level, which runs at build time and not in the kernel`,
        "Call it from the patch's `init`, or from a callback.",
      );
    const handle = new Handle(name, args, node);
    this.handles.push(handle);
    return handle;
  }
}
