import type { Expression, Program } from '../../ir.ts';
import { lexFile } from '../source/lexer.ts';
import { madeAt, type Token } from '../source/tokens.ts';
import { withoutAnnotations } from '../syntax/annotations.ts';
import type { FileLowerer } from './file-lowerer.ts';
import type { Linker } from './linker.ts';
import { moduleInfoProblems } from './module-info.ts';
import { macroCalls, type Translation, valueDefinition } from './translation.ts';

const ENABLE = 'klp_enable_patch';

type EntryPoints = Pick<Program, 'init' | 'exit' | 'isPermanent'>;

/** The function given to a macro such as `module_init`, or the one with the name that it stands for. */
function entryPoint(file: Translation, macro: RegExp, plainName: string): Token | undefined {
  const given = macroCalls(file, macro)[0]?.[0]?.at(-1);
  return given ?? valueDefinition(file, plainName)?.name;
}

const initOf = (file: Translation): Token | undefined =>
  entryPoint(file, /^(module_init|\w+_initcall)$/, 'init_module');

const exitIn = (file: Translation): Token | undefined =>
  entryPoint(file, /^module_exit$/, 'cleanup_module');

function exitOf(linker: Linker): Expression | undefined {
  for (const { file } of linker.files) {
    const name = exitIn(file);
    if (name) return linker.ownFunction(name, file);
  }
  return undefined;
}

/** A module whose init function enables a patch, or may do so in code that could not be read. */
export function linkModule(linker: Linker, { file }: FileLowerer): EntryPoints | undefined {
  const name = initOf(file);
  if (!name) return undefined;
  const init = linker.ownFunction(name, file);
  linker.finish();
  const mentionsEnabling = file.tokens.some(({ text }) => text === ENABLE);
  const mayEnable = linker.imports.has(ENABLE) || (mentionsEnabling && linker.problems.length > 0);
  if (!mayEnable) return undefined;
  linker.problems.push(...moduleInfoProblems(linker, file.path));
  const exit = exitOf(linker);
  const isAllSeen = ({ file: { hiddenDefinitions, sources, tokens } }: FileLowerer): boolean =>
    !hiddenDefinitions &&
    sources.every(({ whole }) => whole) &&
    !tokens.some(({ text }) => text === '__exit');
  return { init, exit, isPermanent: !exit && linker.files.every(isAllSeen) };
}

/** The first variable of a struct type, not counting pointers to it. */
function variableOfType(file: Translation, tag: string): Token | undefined {
  for (const name of file.definitions.keys()) {
    const definition = valueDefinition(file, name);
    if (definition?.kind !== 'variable' || !definition.name.added) continue;
    const tokens = withoutAnnotations(definition.item.tokens);
    if (tokens[tokens.indexOf(definition.name) - 1]?.text === tag) return definition.name;
  }
  return undefined;
}

/** How to make a `struct klp_patch *patch_` from `PART`, the largest part of one that a file has. */
const WAYS_TO_DECLARE = {
  klp_patch: 'struct klp_patch *patch_ = &PART;',
  klp_object: 'struct klp_patch made_ = { .mod = THIS_MODULE, .objs = PART }, *patch_ = &made_;',
  klp_callbacks: `struct klp_func funcs_[] = { {} };
    struct klp_object objs_[] = { { .funcs = funcs_, .callbacks = PART }, {} };
    struct klp_patch made_ = { .mod = THIS_MODULE, .objs = objs_ }, *patch_ = &made_;`,
};
/** Where a patch is enabled from outside its module, init runs before and exit after all the same. */
const ENABLING = `{ DECLARATION int err_ = INIT; if (err_) return err_;
  err_ = klp_enable_patch(patch_); if (err_) EXIT; return err_; }`;

/** Livepatch structures that no init function in the source enables. They are checked as they stand. */
export function linkStructures(linker: Linker, lowerer: FileLowerer): EntryPoints | undefined {
  const { file } = lowerer;
  const callOf = (name: Token | undefined): string => (name ? `${name.text}()` : '0');
  for (const [tag, declaration] of Object.entries(WAYS_TO_DECLARE)) {
    const name = variableOfType(file, tag);
    if (!name) continue;
    const parts: Record<string, string> = {
      INIT: callOf(initOf(file)),
      EXIT: callOf(exitIn(file)),
      PART: name.text,
    };
    const source = ENABLING.replace('DECLARATION', declaration).replace(
      /INIT|EXIT|PART/g,
      (word) => parts[word]!,
    );
    const body = lexFile('', source).runs[0]!.tokens.map(({ text }) => madeAt(name, text));
    const init = lowerer.lowerBody({ ...name, text: 'init' }, [], body);
    return { init: { kind: 'function', function: init }, exit: exitOf(linker) };
  }
  return undefined;
}
