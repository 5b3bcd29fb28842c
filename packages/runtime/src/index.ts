export { InputError } from './input-error.ts';
export { builtinResources } from './resources.ts';
