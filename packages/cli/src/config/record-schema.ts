// The schema of `functions` and `constants`. Each table is held to the keys of its type in the SDK.

import type {
  Acquisition,
  FunctionBehaviour,
  FunctionEffect,
  FunctionRecord,
  Handler,
  Release,
} from '@klpkit/sdk';
import * as v from 'valibot';
import { flag, isRecord, listOf, oneOf, optional, recordOf, strict, text } from './shapes.ts';

type Entries<T> = Record<keyof T, v.GenericSchema>;

const maybe = v.optional;
const number = v.number('must be a number');
const numberOrText = v.union([number, v.string()], 'must be a number or a string');
const argument = v.custom(
  (input) => Number.isInteger(input) && (input as number) >= 0,
  'must be the number of an argument, counted from 0',
);
const argumentPath = v.lazy((input) =>
  isRecord(input) ? strict({ argument, field: text }) : argument,
);
const argumentPaths = listOf(argumentPath);
const flagOr = (choices: string[]): v.GenericSchema =>
  v.lazy((input) => (typeof input === 'string' ? oneOf(choices) : flag));

const acquisition = strict({
  kind: text,
  nature: oneOf(['memory', 'object', 'registration', 'reference', 'semaphore', 'lock']),
  ...optional({
    handle: v.lazy((input) => {
      if (Array.isArray(input)) return argumentPaths;
      if (isRecord(input)) return strict({ output: argument });
      return v.picklist(
        ['result', 'none'],
        'must be "result", "none", a list of arguments or { output }',
      );
    }),
    alias: argumentPaths,
    within: argument,
    atomic: flag,
    shared: flag,
    optional: flag,
  }),
} satisfies Entries<Acquisition>);

const release = strict({
  kinds: listOf(text),
  ...optional({
    handle: v.lazy((input) =>
      Array.isArray(input)
        ? argumentPaths
        : v.literal('none', 'must be "none" or a list of arguments'),
    ),
    accepts: oneOf(['null', 'null-or-error']),
    all: flag,
    optional: flag,
    afterGracePeriod: flag,
    onLast: argument,
  }),
} satisfies Entries<Release>);

const handler = strict({
  function: argumentPath,
  when: oneOf(['now', 'while-held']),
  atomic: maybe(text),
} satisfies Entries<Handler>);

const deferred = oneOf([
  'work',
  'delayed work',
  'timer',
  'tasklet',
  'irq work',
  'RCU callback',
  'thread',
]);

const EFFECTS: { [Effect in FunctionEffect as Effect['does']]: Entries<Omit<Effect, 'does'>> } = {
  poll: {},
  'return-argument': { argument },
  warn: { argument },
  halt: { argument: maybe(argument) },
  'is-error': { orNull: maybe(flag) },
  borrow: {},
  read: { pointer: argument, field: maybe(text) },
  write: { pointer: argument, value: argument, field: maybe(text) },
  add: {
    pointer: argument,
    sign: v.picklist([1, -1], 'must be 1 or -1'),
    ...optional({ amount: argument, testsZero: flag }),
  },
  fill: {},
  copy: { to: argument, from: argument },
  format: { to: argument, format: argument },
  compare: {},
  call: { function: argument, ...optional({ data: argument, repeats: flag, atomic: text }) },
  define: optional({ target: argument, count: argument }),
  'is-held': {},
  'define-deferred': { deferred, function: argument, target: maybe(argument) },
  queue: { deferred, ...optional({ target: argument, function: argument, queue: argument }) },
  cancel: { target: argument, ...optional({ waits: flag, forGood: flag }) },
  'is-pending': { target: argument },
  flush: optional({ target: argument, queue: argument, deferred }),
  'stop-thread': { target: argument },
  'should-stop': {},
  complete: { target: argument },
  'wait-for-completion': { target: argument },
  publish: { table: argument },
  container: {},
  list: { operation: oneOf(['add', 'remove', 'nodes', 'any']) },
  collection: { least: number },
  'shadow-alloc': { template: maybe(argument) },
  'shadow-get-or-alloc': { template: maybe(argument) },
  'shadow-get': {},
  'shadow-free': {},
  'shadow-free-all': {},
  'get-state': {},
  'get-previous-state': {},
  'symbol-address': {},
  'link-variable': {},
  'link-function': {},
  parameter: {},
};

const effect = v.lazy((input) => {
  const { does } = Object(input) as FunctionEffect;
  return strict({
    does: oneOf(Object.keys(EFFECTS)),
    ...(Object.hasOwn(EFFECTS, does) && EFFECTS[does]),
  });
});

const behaviour = optional({
  sleeps: flagOr(['gfp', 'outside-interrupts']),
  failure: oneOf(['null', 'error-pointer', 'errno', 'false', 'true']),
  returns: v.pipe(
    strict(optional({ min: number, max: number })),
    v.check((range) => {
      const { min = -Infinity, max = Infinity } = range as { min?: number; max?: number };
      return min <= max;
    }, 'min must not be over max'),
  ),
  acquires: listOf(acquisition),
  releases: listOf(release),
  takesLocks: listOf(text),
  needsLocks: listOf(text),
  handlers: listOf(handler),
  keeps: listOf(argument),
  effect,
}) satisfies Entries<FunctionBehaviour>;

const record = strict({
  ...behaviour,
  ...optional({
    source: text,
    variants: listOf(strict({ ...behaviour, argument, is: listOf(numberOrText) })),
    typescript: strict(behaviour),
  }),
} satisfies Entries<FunctionRecord>);

const name = v.pipe(v.string(), v.regex(/^[A-Za-z_$][\w$]*$/, 'must be a name that C could have'));

export const functions = recordOf(record, name);
export const constants = recordOf(numberOrText, name);
