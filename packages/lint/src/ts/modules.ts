import { readText } from '@klpkit/input';
import * as sdk from '@klpkit/sdk';
import type { Comment, Expression, SourceProblem, Statement } from '../ir.ts';
import { external } from './build.ts';
import { declareVars } from './functions.ts';
import { createLowering } from './lowering.ts';
import { directiveComments, hasModifier, parse, syntaxError, ts } from './parser.ts';
import { isSdk, resolveImport } from './resolve.ts';
import { type Lowering, Scope, declaredBy } from './scope.ts';
import { liveObject } from './statements.ts';

const SDK_NAMES = Object.keys(sdk);
const MAX_SOURCE_LENGTH = 8 * 2 ** 20;

/** One file: first its names, and its code once a patch needs it. */
export class Module {
  readonly file: string;
  readonly declaresPatch: boolean;
  readonly mentionsKit: boolean;
  problem: SourceProblem | undefined;
  comments: Comment[] = [];

  private readonly load: (file: string) => Module;
  private readonly scope = new Scope();
  private readonly exports = new Map<string, () => Expression | undefined>();
  private readonly stars: string[] = [];
  /** The file behind each specifier that is imported for its values. */
  private readonly imports = new Map<string, string | undefined>();
  private lowering: Lowering | undefined;
  private lowered: Statement[] = [];
  private readonly searching = new Set<string>();

  constructor(file: string, load: (file: string) => Module, text: string = readText(file)) {
    this.file = file;
    this.declaresPatch = text.includes('definePatch');
    this.mentionsKit = text.includes('klpkit');
    this.load = load;
    if (text.length > MAX_SOURCE_LENGTH) this.refuse('The file is over the limit of 8 MiB.');
    else
      this.guard(() =>
        this.scan(parse(file, file.endsWith('.json') ? `export default ${text}` : text)),
      );
  }

  get dependencies(): Module[] {
    return [...this.imports.values()].flatMap((file) => (file ? [this.load(file)] : []));
  }

  /** Lowers the file, once, and lets go of its tree. */
  code(): Statement[] {
    const lowering = this.lowering;
    this.lowering = undefined;
    if (lowering)
      this.guard(
        () => (this.lowered = this.lowered.concat(lowering.statements(lowering.source.statements))),
      );
    return this.lowered;
  }

  exported(name: string): Expression | undefined {
    // Re-exports may form a cycle.
    if (this.searching.has(name)) return undefined;
    this.searching.add(name);
    let found = this.exports.get(name)?.();
    // What is not a file may export anything, so files are asked first.
    const stars = this.stars.toSorted(
      (a, b) => Number(!this.imports.get(a)) - Number(!this.imports.get(b)),
    );
    if (name !== 'default') for (const specifier of stars) found ??= this.import(specifier, name);
    this.searching.delete(name);
    return found;
  }

  exportedNames(seen: Set<Module> = new Set()): string[] {
    if (seen.has(this)) return [];
    seen.add(this);
    const inherited = this.stars.flatMap((specifier) => {
      const file = this.imports.get(specifier);
      return file ? this.load(file).exportedNames(seen) : isSdk(specifier) ? SDK_NAMES : [];
    });
    return [...new Set([...this.exports.keys(), ...inherited])];
  }

  private import(specifier: string, name: string): Expression | undefined {
    const file = this.imports.get(specifier);
    return file
      ? this.load(file).exported(name)
      : external(isSdk(specifier) ? name : `${specifier}:${name}`);
  }

  private namespaceOf(specifier: string): Expression {
    const file = this.imports.get(specifier);
    if (!file) return external(isSdk(specifier) ? '' : `${specifier}:`);
    const module = this.load(file);
    const entries = module
      .exportedNames()
      .map((name): [string, Expression] => [name, this.importOrUnknown(specifier, name)]);
    return liveObject(entries, { file, line: 1, column: 1 });
  }

  private importOrUnknown(specifier: string, name: string): Expression {
    return this.import(specifier, name) ?? external(`${specifier}:${name}`);
  }

  private scan(source: ts.SourceFile): void {
    this.problem = syntaxError(source);
    if (this.problem) return;
    this.comments = directiveComments(source);
    this.lowering = createLowering(source, this.scope, (specifier) => this.namespaceOf(specifier));
    this.scope.hoist(source.statements);
    this.lowered = declareVars(this.lowering, source);
    for (const node of source.statements) {
      if (ts.isImportDeclaration(node)) this.scanImport(node);
      else if (ts.isExportDeclaration(node)) this.scanExport(node);
      else if (ts.isExportAssignment(node) || hasModifier(node, ts.SyntaxKind.ExportKeyword))
        for (const name of declaredBy(node))
          this.exportLocal(
            hasModifier(node, ts.SyntaxKind.DefaultKeyword) ? 'default' : name,
            name,
          );
    }
  }

  private exportLocal(name: string, local: string): void {
    this.exports.set(name, () => this.scope.resolve(local));
  }

  private specifierOf(node: ts.Expression): string {
    const specifier = (node as ts.StringLiteral).text;
    this.imports.set(specifier, resolveImport(specifier, this.file));
    return specifier;
  }

  private scanImport({ importClause: clause, moduleSpecifier }: ts.ImportDeclaration): void {
    if (clause?.phaseModifier === ts.SyntaxKind.TypeKeyword) return;
    const specifier = this.specifierOf(moduleSpecifier);
    const { bindings } = this.scope;
    const named = clause?.namedBindings;
    if (clause?.name)
      bindings.set(clause.name.text, () => this.importOrUnknown(specifier, 'default'));
    if (named && ts.isNamespaceImport(named))
      bindings.set(named.name.text, () => this.namespaceOf(specifier));
    else
      for (const { name, propertyName } of named?.elements ?? []) {
        const imported = (propertyName ?? name).text;
        bindings.set(name.text, () => this.importOrUnknown(specifier, imported));
      }
  }

  private scanExport({
    exportClause: clause,
    moduleSpecifier,
    isTypeOnly,
  }: ts.ExportDeclaration): void {
    if (isTypeOnly) return;
    const specifier = moduleSpecifier && this.specifierOf(moduleSpecifier);
    if (!clause) this.stars.push(specifier!);
    else if (ts.isNamespaceExport(clause))
      this.exports.set(clause.name.text, () => this.namespaceOf(specifier!));
    else
      for (const { name, propertyName } of clause.elements) {
        const inner = (propertyName ?? name).text;
        if (specifier) this.exports.set(name.text, () => this.import(specifier, inner));
        else this.exportLocal(name.text, inner);
      }
  }

  private guard(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.refuse('The code nests too deeply: the limit is 500 levels.');
    }
  }

  private refuse(message: string): void {
    this.problem = { kind: 'syntax', message, at: { file: this.file, line: 1, column: 1 } };
  }
}
