export { KernelModel, recordsOfResource, type Declarations, type Language } from './model.ts';
