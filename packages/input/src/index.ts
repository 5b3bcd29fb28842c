export { blankJavaScriptComments, blankShellComments, decodeCode, readCode } from './code.ts';
export { isCOrDiff, isDiff, isScript, isSource } from './endings.ts';
export { InputError, type InputPlace } from './input-error.ts';
export {
  STANDARD_INPUT,
  decodeText,
  normaliseText,
  readBytes,
  readText,
  systemReason,
} from './read.ts';
export { didYouMean, messageOf, moduleName, printable, show } from './text.ts';
