import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createKernel } from '../../packages/runtime/src/index.ts';
import { defineModule, definePatch } from '../../packages/sdk/src/index.ts';

const OBJECTS = ['vmlinux', 'a', 'b'];
const PATCHES = ['x', 'y', 'z'];
const modules = OBJECTS.map((name) =>
  defineModule({ name, functions: { [`${name}_fn`]: () => 0 } }),
);

const object = fc.constantFrom(...OBJECTS);
const patch = fc.constantFrom(...PATCHES);
const task = fc.constantFrom('t0', 't1');
const operation = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.tuple(fc.constantFrom('insmod', 'insmod', 'disable', 'enable', 'rmmod'), patch),
  },
  {
    weight: 2,
    arbitrary: fc.tuple(fc.constantFrom('modprobe', 'rmmod'), fc.constantFrom('a', 'b')),
  },
  { weight: 2, arbitrary: fc.tuple(fc.constantFrom('enter', 'leave'), task, object) },
  fc.tuple(fc.constantFrom('veto', 'patch', 'resolve', 'init'), object),
);
const world = fc.record({
  shapes: fc.array(fc.record({ replace: fc.boolean(), objects: fc.shuffledSubarray(OBJECTS) }), {
    minLength: 3,
    maxLength: 3,
  }),
  operations: fc.array(operation, { minLength: 30, maxLength: 80 }),
});

/** Plays random operations. `lives` gets a letter for each callback, for each object of each load. */
function play({ shapes, operations }, around = (_, act) => act()) {
  const kernel = createKernel({ modules });
  const vetoes = new Set();
  const lives = [];
  const source = (name) => () => {
    const { replace, objects } = shapes[PATCHES.indexOf(name)];
    return definePatch({
      name,
      replace,
      objects: objects.map((target) => {
        const life = { letters: '' };
        lives.push(life);
        const note = (letter) => () => void (life.letters += letter);
        const prePatch = () => {
          const vetoed = vetoes.delete(target);
          life.letters += vetoed ? 'v' : 'A';
          return vetoed ? -19 : 0;
        };
        const callbacks = {
          prePatch,
          postPatch: note('B'),
          preUnpatch: note('b'),
          postUnpatch: note('a'),
        };
        return {
          name: target,
          funcs: [{ oldName: `${target}_fn`, newFunc: () => name }],
          callbacks,
        };
      }),
    });
  };
  const isLoaded = (name) =>
    name === 'vmlinux' || kernel.lsmod().some((module) => module.name === name);
  const act = ([verb, name, target]) => {
    if (verb === 'insmod') return kernel.insmod(source(name));
    if (verb === 'enter') return isLoaded(target) ? kernel.task(name).enter(`${target}_fn`) : 0;
    if (verb === 'leave') return kernel.task(name).leave();
    if (verb === 'veto') return void vetoes.add(name);
    return ['patch', 'resolve', 'init'].includes(verb)
      ? kernel.fail(`${verb}:${name}`)
      : kernel[verb](name);
  };
  for (const each of operations) around({ kernel, isLoaded }, () => act(each));
  return { kernel, lives };
}

test("each object's callbacks follow the documented orders", () => {
  const seen = new Set();
  fc.assert(
    fc.property(world, (input) => {
      const { kernel, lives } = play(input);
      for (const name of ['t0', 't1']) while (kernel.task(name).leave() === 0);
      for (const name of PATCHES) kernel.disable(name);
      for (const { letters } of lives) {
        expect(letters).toMatch(/^(v|A(Bb)*a)*(A(Bb)*B)?$/);
        seen.add(letters);
      }
      expect(kernel.patches()).toEqual([]);
      expect(kernel.lsmod().filter(({ references }) => references > 0)).toEqual([]);
    }),
    { seed: 1, numRuns: 500 },
  );
  expect([...seen]).toEqual(
    expect.arrayContaining(['v', 'Aa', 'ABba', 'ABbBba', 'AB', 'ABbaABba']),
  );
});

test('a refused operation leaves nothing behind', () => {
  let refusals = 0;
  const snapshot = ({ kernel, isLoaded }) => ({
    modules: kernel.lsmod(),
    patches: kernel.patches(),
    held: kernel.held(),
    tasks: kernel
      .ps()
      .filter(({ patchState }) => patchState >= 0)
      .map(({ name, patchState }) => [name, patchState]),
    routes: OBJECTS.filter((name) => isLoaded(name)).map((name) => kernel.call(`${name}_fn`)),
  });
  fc.assert(
    fc.property(world, (input) => {
      play(input, (context, act) => {
        for (const name of ['t0', 't1']) context.kernel.task(name);
        const before = snapshot(context);
        if (!(act() < 0)) return;
        refusals++;
        expect(snapshot(context)).toEqual(before);
      });
    }),
    { seed: 2, numRuns: 150 },
  );
  expect(refusals).toBeGreaterThan(1000);
});
