export { conventions, guards, tracepointRecords } from './conventions.ts';
export { faultKinds, isFaultId, type FaultId, type FaultKind } from './faults.ts';
export { KernelModel, type Declarations, type Language } from './model.ts';
export { SOFTIRQS_OFF } from './records/locks.ts';
export { cRecords } from './records/index.ts';
export { THREAD_STOP_TEST, threadFunctions } from './threads.ts';
export { compiledForms, type CompiledForm } from './compiled.ts';
