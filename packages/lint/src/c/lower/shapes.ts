import type { Token } from '../source/tokens.ts';
import { child, childrenIn, type Syntax } from '../syntax/parser.ts';
import type { Field, FileScope, Shape } from './scope.ts';
import { integerNamed } from './type-names.ts';

export const SCALAR: Shape = { kind: 'scalar' };

const struct = (fields: Record<string, Shape>): Shape => ({
  kind: 'struct',
  fields: Object.entries(fields).map(([name, shape]) => ({ name, shape })),
});
const scalars = (...names: string[]): Record<string, Shape> =>
  Object.fromEntries(names.map((name) => [name, SCALAR]));

const CALLBACKS = struct(scalars('pre_patch', 'post_patch', 'pre_unpatch', 'post_unpatch'));

/** The fields of <linux/livepatch.h> in order, for initialisers that do not name them. */
const LIVEPATCH_STRUCTS = new Map([
  ['klp_func', struct(scalars('old_name', 'new_func', 'old_sympos'))],
  ['klp_callbacks', CALLBACKS],
  ['klp_object', struct({ ...scalars('name', 'funcs'), callbacks: CALLBACKS })],
  ['klp_state', struct(scalars('id', 'version', 'data'))],
  ['klp_patch', struct(scalars('mod', 'objs', 'states', 'replace'))],
]);

export interface Declared {
  /** Left out for an anonymous member. */
  name?: Syntax;
  shape: Shape;
  value?: Syntax;
}

export function shapeOfWords(words: readonly string[], file: FileScope): Shape {
  const tag = words[words.findIndex((word) => word === 'struct' || word === 'union') + 1];
  if (tag !== words[0])
    return LIVEPATCH_STRUCTS.get(tag!) ?? file.shapeOf('struct', tag ?? '') ?? struct({});
  const integer = integerNamed(words);
  if (integer) return { kind: 'scalar', integer };
  return words.map((word) => file.shapeOf('typedef', word)).find(Boolean) ?? SCALAR;
}

/** The shape of a parameter or a result, from the tokens of its type. */
export function shapeOfTokens(tokens: readonly Token[], file: FileScope): Shape {
  const words = tokens.map(({ text }) => text);
  const depth = words.filter((word) => word === '*' || word === '[').length;
  if (words.includes('(') || depth > 1) return SCALAR;
  return depth === 0
    ? shapeOfWords(words, file)
    : { kind: 'scalar', pointee: () => shapeOfWords(words, file) };
}

export function shapeOfType(type: Syntax | undefined, file: FileScope): Shape {
  if (/^(type_identifier|primitive_type|sized_type_specifier)$/.test(type?.type ?? ''))
    return shapeOfWords(type!.text.split('\n'), file);
  if (type?.type !== 'struct_specifier' && type?.type !== 'union_specifier') return SCALAR;
  const body = child(type, 'body');
  if (!body) {
    const tag = child(type, 'name')?.text ?? '';
    return LIVEPATCH_STRUCTS.get(tag) ?? file.shapeOf('struct', tag) ?? struct({});
  }
  const fields = body.children.flatMap((member): Field[] => {
    const base = shapeOfType(child(member, 'type'), file);
    if (!child(member, 'declarator')) return base.kind === 'struct' ? base.fields : [];
    // A bit-field's width is not its type's.
    const bits = member.children.find((part) => part.type === 'bitfield_clause');
    return declaredBy(member, file).map(({ name, shape }) => ({
      name: name?.text ?? '',
      shape: bits ? SCALAR : shape,
      spelling: `${child(member, 'type')?.text}${bits?.text ?? ''}`,
    }));
  });
  return { kind: 'struct', fields: type.type === 'union_specifier' ? overlapped(fields) : fields };
}

/** The members that can hold a pointer are one word under several names. */
function overlapped(members: Field[]): Field[] {
  const words = members.filter(
    ({ shape }) => shape.kind === 'scalar' && (shape.pointee ?? shape.integer?.bits === 64),
  );
  return members.map((member) =>
    words.indexOf(member) > 0 ? { ...member, overlaps: words[0]!.name } : member,
  );
}

/** The name under which a struct or union keeps a member. */
export function storedAs(owner: Shape | undefined, name: string): string {
  const fields = owner?.kind === 'struct' ? owner.fields : [];
  return fields.find((field) => field.name === name)?.overlaps ?? name;
}

function applyDeclarator(node: Syntax | undefined, shape: Shape): Declared {
  const inner = node && child(node, 'declarator');
  switch (node?.type) {
    case 'init_declarator':
      return { ...applyDeclarator(inner, shape), value: child(node, 'value') };
    case 'pointer_declarator':
    case 'abstract_pointer_declarator':
      return applyDeclarator(inner, { kind: 'scalar', pointee: () => shape });
    case 'array_declarator':
    case 'abstract_array_declarator':
      return applyDeclarator(inner, { kind: 'array', element: shape, length: child(node, 'size') });
    case 'function_declarator':
      return applyDeclarator(inner, { kind: 'function', returns: shape });
    case 'parenthesized_declarator':
    case 'attributed_declarator':
      return applyDeclarator(node.children[0], shape);
    default:
      return { name: node, shape };
  }
}

/** What a declaration, a member or a typedef declares. */
export function declaredBy(declaration: Syntax, file: FileScope): Declared[] {
  const base = shapeOfType(child(declaration, 'type'), file);
  return childrenIn(declaration, 'declarator').map((node) => applyDeclarator(node, base));
}

/** The shape named in a compound literal. */
export function shapeOfDescriptor(descriptor: Syntax, file: FileScope): Shape {
  return declaredBy(descriptor, file)[0]?.shape ?? shapeOfType(child(descriptor, 'type'), file);
}
