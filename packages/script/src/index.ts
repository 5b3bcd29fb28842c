export { numberIn, optionsIn, splitSetting } from './arguments.ts';
export { checkForm, outcomeOf, outcomeOfError, type CommandForm, type Outcome } from './outcome.ts';
export { commandLine, enabledLine, parseLine, type Command } from './parse.ts';
export { errnoName, granted, Refusal } from './refusal.ts';
export { dmesgLine, dmesgOf, FORMS } from './shared.ts';
