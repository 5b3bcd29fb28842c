import { InputError } from '@klpkit/input';
import {
  type Expression,
  type FunctionNode,
  type SourceProblem,
  type Statement,
  type Variable,
  WRITABLE,
} from '../../ir.ts';
import { callKernel, read, run, unknown } from '../lower/build.ts';
import { enumerators, lengthOf, lowerStorage } from '../lower/declaration.ts';
import { type Binding, type FileScope, Scope, type Shape } from '../lower/scope.ts';
import { declaredBy, shapeOfTokens, shapeOfType } from '../lower/shapes.ts';
import { lowerFunction } from '../lower/function.ts';
import { expressionsIn } from '../lower/statement.ts';
import { isOpener, made, numberValue, type Token } from '../source/tokens.ts';
import { type Definition, functionHead, isConstant, type Parameter } from '../syntax/outline.ts';
import { child, type Parse, type Syntax } from '../syntax/parser.ts';
import { simplify } from '../syntax/simplify.ts';
import { skippedBody, withoutFailures } from '../syntax/skipping.ts';
import { macroCalls, type Translation } from './translation.ts';

/** What lowering one file needs of the whole module. */
export interface Module {
  parse: Parse;
  problems: SourceProblem[];
  resolve(name: Token, from: Translation): Binding | undefined;
  addStatic: FileScope['addStatic'];
  /** Runs later, so that a long chain of calls does not nest. */
  defer(work: () => void): void;
}

const MAX_BRACKET_DEPTH = 100;
const PARAMETER = /^(module_param|core_param)/;

const isWritable = (permissions: Token[]): boolean =>
  permissions.some(({ text }) => /^S_I(W|RWX)/.test(text) || (numberValue(text) & 0o222) !== 0);

/** What does not depend on the rest of the module, and so lasts from one configuration to the next. */
interface Lasting {
  shapes: Map<Definition, Shape | undefined>;
  arrayMembers?: Set<string>;
  parsed: WeakMap<Token[], ReturnType<Parse>>;
}

const lasting = new WeakMap<Translation, Lasting>();

/** Parses and lowers the definitions of one file, each when something first refers to it. */
export class FileLowerer implements FileScope {
  readonly bindings = new Map<Definition, Binding>();
  private readonly lasting: Lasting;

  constructor(
    readonly file: Translation,
    private readonly module: Module,
  ) {
    if (!lasting.has(file)) lasting.set(file, { shapes: new Map(), parsed: new WeakMap() });
    this.lasting = lasting.get(file)!;
  }

  lookUp(name: Token): Binding | undefined {
    return this.module.resolve(name, this.file);
  }

  addStatic(declaration: Statement, initialisers: Statement[]): void {
    this.module.addStatic(declaration, initialisers);
  }

  hasArrayMember(name: string): boolean {
    this.lasting.arrayMembers ??= new Set(
      [...this.file.definitions.values()]
        .flat()
        .filter(({ kind }) => kind === 'struct' || kind === 'typedef')
        .flatMap(({ item: { tokens } }) =>
          tokens.filter((_, index) => tokens[index + 1]?.text === '['),
        )
        .map(({ text }) => text),
    );
    return this.lasting.arrayMembers.has(name);
  }

  shapeOf(kind: 'struct' | 'typedef', name: string): Shape | undefined {
    const definition = this.file.definitions.get(name)?.find((found) => found.kind === kind);
    if (!definition) return undefined;
    const { shapes } = this.lasting;
    if (!shapes.has(definition)) {
      // A struct may point to itself.
      shapes.set(definition, undefined);
      const node = this.parseDeclaration(definition);
      const alias = node && declaredBy(node, this).find((declared) => declared.name?.text === name);
      const shape =
        kind === 'typedef' ? alias?.shape : node && shapeOfType(child(node, 'type') ?? node, this);
      shapes.set(definition, shape);
    }
    return shapes.get(definition);
  }

  bind(definition: Definition): Binding {
    const known = this.bindings.get(definition);
    if (known) return known;
    const variable = { name: definition.name.text, isConstant: isConstant(definition) };
    const binding: Binding = { value: read(variable) };
    this.bindings.set(definition, binding);
    const { kind, name } = definition;
    const declare = (value: Expression): void =>
      this.addStatic({ kind: 'declare', variable, value, at: name.at }, []);

    if (kind === 'function') {
      binding.shape = {
        kind: 'function',
        returns: shapeOfTokens(functionHead(definition.item)!.returns, this),
      };
      this.module.defer(() => declare({ kind: 'function', function: this.functionOf(definition) }));
    } else if (kind === 'macro')
      declare({ kind: 'object', properties: [], inline: true, at: name.at });
    else if (kind === 'enumerator') this.bindEnumerators(definition, binding);
    else if (!this.bindVariable(definition, variable, binding)) {
      const why = definition.item.complete ? 'could not be parsed' : 'is shown only in part';
      this.warn(`the declaration of \`${name.text}\` ${why}`, name);
      declare(unknown(name.text));
    }
    return binding;
  }

  /** Lowers statements as the body of a function. Those that do not parse are skipped. */
  lowerBody(
    name: Token,
    parameters: Parameter[],
    body: Token[],
    returns: Token[] = [],
  ): FunctionNode {
    const statements = child(this.parseOrSkip(name, body).children[0]!, 'body')?.children ?? [];
    const scope = Object.assign(new Scope(this), { returns: shapeOfTokens(returns, this) });
    return lowerFunction(name, parameters, statements, scope);
  }

  /** The token at which a function's body fails to parse. */
  findFailure = (body: Token[]): Token | undefined => {
    const parsed = this.parseBody(body);
    return 'failedAt' in parsed ? parsed.failedAt : undefined;
  };

  /** Warns of what the patch adds and the parser cannot read, even if nothing seems to use it. */
  checkRest(): void {
    const lowered = new Set([...this.bindings.keys()].map(({ item }) => item));
    for (const item of this.file.items) {
      const [first] = item.tokens;
      if (lowered.has(item) || item.kind === 'fragment' || !first!.added) continue;
      const head = item.kind === 'function' ? functionHead(item) : undefined;
      if (head && item.complete) {
        const failedAt = this.findFailure(head.body);
        if (failedAt)
          this.warn(
            `\`${head.name.text}\` could not be parsed, near \`${failedAt.text}\``,
            failedAt,
          );
      } else if (
        item.isDamaged ||
        (!this.isExcerpt && (!item.complete || item.kind === 'function'))
      )
        this.warn('the definition that starts here could not be parsed', first!);
    }
  }

  private get isExcerpt(): boolean {
    return this.file.sources.some(({ whole }) => !whole);
  }

  private functionOf({ item, name }: Definition): FunctionNode {
    const { parameters, body, returns } = functionHead(item)!;
    if (item.complete) return this.lowerBody(name, parameters, body, returns);
    const reason = `\`${name.text}\` could not be parsed: its braces do not match`;
    return this.lowerBody(name, parameters, skippedBody(name, reason, body), returns);
  }

  private parseOrSkip(name: Token, body: Token[]): Syntax {
    const whole = this.parseBody(body);
    if ('root' in whole) return whole.root;
    const explain = (failedAt: Token, what = 'a statement in '): string =>
      `${what}\`${name.text}\` could not be parsed, near \`${failedAt.text}\``;
    const rest = this.parseBody(withoutFailures(body, this.findFailure, explain));
    if ('root' in rest) return rest.root;
    const none = this.parseBody(skippedBody(rest.failedAt, explain(rest.failedAt, ''), body));
    if ('root' in none) return none.root;
    throw new InputError(`\`${name.text}\` could not be parsed`, name.at);
  }

  private bindVariable(definition: Definition, variable: Variable, binding: Binding): boolean {
    const node = this.parseDeclaration(definition);
    const declared =
      node && declaredBy(node, this).find(({ name }) => name?.text === variable.name);
    if (!declared) return false;
    const expressions = expressionsIn(new Scope(this));
    binding.shape = declared.shape;
    binding.length = lengthOf(declared, expressions);
    this.module.defer(() => {
      const { declaration, initialisers } = lowerStorage(variable, declared, expressions);
      const parameter = this.parameterOf(variable.name);
      if (parameter && declared.shape.kind === 'scalar') {
        const value = unknown(variable.name);
        if (isWritable(parameter.at(-1)!))
          initialisers.push(
            run(
              callKernel(
                WRITABLE,
                [{ kind: 'address', target: read(variable) }],
                definition.name.at,
              ),
            ),
          );
        initialisers.push(
          run({ kind: 'assign', target: read(variable), value, at: definition.name.at }),
        );
      }
      this.addStatic(declaration, initialisers);
    });
    return true;
  }

  /** The arguments of the `module_param(x, …)` or `module_param_named(n, x, …)` that lets `insmod` set it. */
  private parameterOf(name: string): Token[][] | undefined {
    return macroCalls(this.file, PARAMETER).find((args) =>
      args.flat().some(({ text }) => text === name),
    );
  }

  private bindEnumerators(definition: Definition, binding: Binding): void {
    binding.value = unknown(definition.name.text);
    const node = this.parseDeclaration(definition);
    const body = node && child(child(node, 'type') ?? node, 'body');
    if (!body) return;
    const scope = new Scope(this);
    for (const [name, value] of enumerators(body, expressionsIn(scope))) {
      scope.bind(name, { value });
      if (name === definition.name.text) return void (binding.value = value);
    }
  }

  private parseBody(body: Token[]): ReturnType<Parse> {
    return this.parse(made(body[0]!, 'void', 'f', '(', ')'), body);
  }

  private parseDeclaration({ item }: Definition): Syntax | undefined {
    const parsed = item.complete ? this.parse([], item.tokens) : undefined;
    return parsed && 'root' in parsed ? parsed.root.children[0] : undefined;
  }

  private parse(head: Token[], tokens: Token[]): ReturnType<Parse> {
    const { parsed } = this.lasting;
    if (!parsed.has(tokens)) parsed.set(tokens, this.parseAfresh(head, tokens));
    return parsed.get(tokens)!;
  }

  private parseAfresh(head: Token[], tokens: Token[]): ReturnType<Parse> {
    let depth = 0;
    const failedAt = tokens.find(
      (token) =>
        (depth += Number(isOpener(token)) - Number(/^[)\]}]$/.test(token.text))) >
        MAX_BRACKET_DEPTH,
    );
    if (failedAt) return { failedAt };
    const isTypedef = (name: string): boolean =>
      this.file.definitions.get(name)?.[0]?.kind === 'typedef';
    return this.module.parse([...head, ...simplify(tokens, isTypedef)]);
  }

  private warn(message: string, { at }: Token): void {
    this.module.problems.push({ kind: 'unfollowed', message, at });
  }
}
