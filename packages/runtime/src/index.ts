export { encodeBundle, parseBundle, type Bundle, type BundleCode } from './bundle/format.ts';
export type { Manifest } from './bundle/manifest.ts';
export { createBundle, type KernelOptions } from './kernel/boot.ts';
export type { SymbolTable } from './machine/available-modules.ts';
export { dmesgLine, type Fault, type KernelEvent, type StackFrame } from './machine/events.ts';
export { createKernel, type Kernel, type TransitionStatus } from './kernel/kernel.ts';
export type { ModuleSource } from './machine/module-source.ts';
export { parseSymbols } from './kernel/symbol-map.ts';
export type { TaskControl, TaskStatus } from './kernel/task-control.ts';
export { spellCallback } from './machine/callback-names.ts';
export { PROFILES, type Profile } from './livepatch/livepatch.ts';
export { commandLine, type Command } from './script/parse.ts';
export {
  COMMANDS,
  fileOf,
  parseCommand,
  parseScript,
  Session,
  type Outcome,
} from './script/session.ts';
export { parseTraces } from './trace/format.ts';
export { recordScenario, replayScenario, type Difference } from './trace/replay.ts';
export { namesOf } from './script/names.ts';
export { lifeScript } from './script/life.ts';
export type { UpgradeSummary, VerifyOptions, VerifyReport } from './verify/types.ts';
export { summariseOutlines } from './verify/upgrade.ts';
export { verify } from './verify/verify.ts';
