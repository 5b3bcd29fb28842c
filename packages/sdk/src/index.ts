export * from './constants.ts';
export * from './errno.ts';
export type * from './handles.ts';
export type * from './kernel-api.ts';
export * from './kernel/index.ts';
export * from './module.ts';
export * from './patch.ts';
export type * from './plugin/diagnostic.ts';
export type * from './plugin/resource.ts';
