import type { KernelKnowledge } from '../../knowledge.ts';
import { EFFECTS } from './effects.ts';
import { inferResource, RESOURCES } from './resources.ts';

export const C_KNOWLEDGE: KernelKnowledge = {
  resources: RESOURCES,
  effects: EFFECTS,
  inferResource,
};
