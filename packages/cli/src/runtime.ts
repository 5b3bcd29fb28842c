// The public surface of 'klpkit/runtime'.

export { InputError } from '@klpkit/input';
export {
  createKernel,
  parseBundle,
  parseSymbols,
  verify,
  type UpgradeSummary,
  type VerifyOptions,
  type VerifyReport,
  type Bundle,
  type Fault,
  type Kernel,
  type KernelEvent,
  type KernelOptions,
  type ModuleSource,
  type Profile,
  type StackFrame,
  type SymbolTable,
  type TaskControl,
  type TaskStatus,
  type TransitionStatus,
} from '@klpkit/runtime';
export { compile, type CompileOptions } from './build/compile.ts';
export { lint, type LintOptions, type LintResult } from './check/lint-patch.ts';
export { runScript, type ScriptOptions, type ScriptResult } from './simulate/run-script.ts';
