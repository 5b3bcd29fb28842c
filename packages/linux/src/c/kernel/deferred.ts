// Functions that are handed to the kernel to run: by stop_machine, in a thread, or after a grace period.

import { argumentOf } from '../lower/builtins.ts';
import { captured, unpack } from '../lower/captures.ts';
import type { Role } from '../lower/context.ts';
import { onStack, shapeOfLiteral } from '../lower/literals.ts';
import { loaded } from '../lower/members.ts';
import { inVariable } from '../lower/order.ts';
import { accept, expectLasting } from '../lower/places.ts';
import { fieldName, spell, spellShape } from '../lower/spelling.ts';
import {
  CALLS_KERNEL,
  CALLS_PATCH,
  type Computed,
  type Literal,
  MEMORY,
  type Place,
  STABLE,
  UNDEFINED,
  type Value,
  computed,
} from '../lower/values.ts';
import { addressOf, atom, call, member, stringLiteral } from '../output/code.ts';
import type { Statement } from '../output/statements.ts';
import { type Shape, pointer } from '../types/inference.ts';
import { type Call, argument, isLeftOut, notNegative, nullOnError, resultOf } from './arguments.ts';
import { signatureFrom } from './catalogue.ts';

const WITH_DATA = 'int (void *data)';
// Fields beside the captured variables. No variable has a space in its name.
const OWN_ARGUMENT = 'own data';
const HEAD = 'rcu head';

const keysOf = (literal: Literal | undefined): string[] | undefined =>
  literal && ([...literal.entries.keys()] as string[]);
const pointingAt = ({ code }: Computed, shape: Shape): Computed =>
  computed(code, pointer(shape), STABLE, { isUntyped: true });

/** The function's own argument, and what it captures, go in one struct on the caller's stack. */
export function stopMachine(made: Call): Value {
  const {
    cx,
    args: [fn = UNDEFINED, data],
    node,
  } = made;
  const captures = captured(cx, fn, node);
  const entries = new Map(captures?.entries);
  const isFixed = isLeftOut(data) || data!.kind === 'known';
  if (!isFixed) entries.set(OWN_ARGUMENT, data!);
  const bundle: Literal = {
    kind: 'literal',
    entries,
    isArray: false,
    node,
    site: cx.site.at(node, 'data'),
  };
  const struct = entries.size > 0 ? onStack(cx, bundle, 'stop_args', true) : undefined;
  const enter: Role['enter'] = (inner, [given]) => {
    if (struct)
      unpack(inner, bundle, inVariable(inner, pointingAt(given!, struct.type.shape!), 'args'));
    return [
      isFixed
        ? (data ?? UNDEFINED)
        : loaded(inner, inner.scope.bindings.get(OWN_ARGUMENT) as Place, node),
    ];
  };
  const key = struct
    ? bundle.site
    : cx.global('stop_machine', data?.kind === 'known' && data.value);
  const role = {
    key,
    name: 'while_stopped',
    signature: signatureFrom(WITH_DATA, node),
    captures: keysOf(captures),
    enter,
  };
  cx.file.include('linux/stop_machine.h');
  const code = call(
    'stop_machine',
    atom(cx.translator.entry(cx, fn, role, node)),
    struct?.code ?? atom('NULL'),
    atom('NULL'),
  );
  return resultOf(made, code, 'int', CALLS_PATCH);
}

export function runThread(made: Call): Value {
  const {
    cx,
    args: [fn = UNDEFINED],
    node,
  } = made;
  const role = {
    key: 'thread',
    name: 'thread_fn',
    signature: signatureFrom(WITH_DATA, node),
    enter: () => [],
  };
  cx.file.include('linux/kthread.h');
  const name = argument(made, 1, 'const char *').code;
  const code = call(
    'kthread_run',
    atom(cx.translator.entry(cx, fn, role, node)),
    atom('NULL'),
    stringLiteral('%s'),
    name,
  );
  return nullOnError(cx, resultOf(made, code, 'struct task_struct *', CALLS_KERNEL));
}

export function allocateWorkqueue(made: Call): Value {
  const { cx, args } = made;
  const numbers = [1, 2].map((index) =>
    isLeftOut(args[index]) ? atom('0') : notNegative(cx, argument(made, index, 'int')).code,
  );
  cx.file.include('linux/workqueue.h');
  const code = call(
    'alloc_workqueue',
    stringLiteral('%s'),
    ...numbers,
    argument(made, 0, 'const char *').code,
  );
  return resultOf(made, code, 'struct workqueue_struct *', CALLS_KERNEL);
}

/** A head can be queued only once at a time, so each call has its own, with what the function captures. */
export function callRcu({ cx, args: [fn = UNDEFINED], node }: Call): Value {
  const captures = captured(cx, fn, node);
  const shape = captures && shapeOfLiteral(cx, captures, 'rcu_call');
  if (shape) {
    const head = cx.inference.field(shape, HEAD);
    cx.inference.hold(head, 'value', node);
    cx.inference.store(head, pointer(cx.inference.kernelShape('struct rcu_head')), node);
  }
  const fields = [...(captures?.entries ?? [])].map(([key, value]) => {
    const real = cx.realise(value, node);
    expectLasting(real.type, argumentOf(node, 0));
    return [
      key as string,
      accept(cx, cx.inference.field(shape!, key as string), real, node).code,
    ] as const;
  });
  const enter: Role['enter'] = (inner, [head]) => {
    let own = head!;
    if (shape) {
      const outer = call(
        'container_of',
        own.code,
        atom(spellShape(cx, shape)),
        atom(fieldName(shape, HEAD)),
      );
      own = inVariable(inner, computed(outer, pointer(shape), MEMORY), 'call');
      unpack(inner, captures, own);
    }
    inner.emit({ kind: 'simple', text: call('kfree', own.code).text });
    return [];
  };
  const signature = signatureFrom('void (struct rcu_head *head)', node);
  const callback = cx.translator.entry(
    cx,
    fn,
    { key: 'rcu', name: 'after_grace_period', signature, captures: keysOf(captures), enter },
    node,
  );

  for (const header of ['linux/rcupdate.h', 'linux/slab.h', 'linux/printk.h'])
    cx.file.include(header);
  const own = atom(
    cx.frame.fn.local(
      shape ? spell(cx, pointer(shape)) : 'struct rcu_head *',
      shape ? 'call' : 'head',
    ),
  );
  const simple = (text: string): Statement => ({ kind: 'simple', text, at: cx.frame.at });
  const head = shape ? addressOf(member(own, fieldName(shape, HEAD))) : own;
  cx.emit(simple(`${own.text} = kmalloc(sizeof(*${own.text}), GFP_ATOMIC)`), {
    kind: 'if',
    test: own,
    body: [
      ...fields.map(([key, code]) =>
        simple(`${member(own, fieldName(shape!, key)).text} = ${code.text}`),
      ),
      simple(call('call_rcu', head, atom(callback)).text),
    ],
    otherwise: [simple(call('pr_err', stringLiteral(`no memory to queue ${callback}\n`)).text)],
  });
  return UNDEFINED;
}
