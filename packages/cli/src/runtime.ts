export { InputError } from '@klpkit/runtime';
