export { defaultKernel, derivedFields, originalByConvention } from './default-kernel.ts';
export {
  constantHeader,
  notifierSubjects,
  sdkInC,
  sdkObjects,
  sdkOperations,
  type SdkObject,
} from './sdk.ts';
export { isMacroName, isTakenName } from './names.ts';
