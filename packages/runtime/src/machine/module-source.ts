import type { ModuleFactory } from '@klpkit/sdk';
import type { Bundle, BundleCode } from '../bundle/format.ts';
import type { Definition } from '../loader/definition.ts';

/** What `insmod` loads: a bundle, a function that makes a definition, or a definition that calls no kernel function. */
export type ModuleSource = Bundle | ModuleFactory | Definition;

export function isCode<Code extends BundleCode>(
  source: Code | ModuleFactory | Definition,
): source is Code {
  return typeof source === 'object' && 'sourceMap' in source;
}
