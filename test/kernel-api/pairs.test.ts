// Writes a use of each acquiring function from its record, once balanced and once not.
import { expect, test } from 'vitest';
import { cRecords } from '../../packages/kernel-api/src/index.ts';
import { added, fileDiff, hunk, lint } from '../lint-c/lint.ts';

const records = [...cRecords()];
const FAILED = {
  null: '!RESULT',
  false: '!RESULT',
  true: 'RESULT',
  errno: 'RESULT < 0',
  'error-pointer': 'IS_ERR(RESULT)',
};

function argumentsWith(handle, valueOf: (index: number) => string) {
  const args = Array.from({ length: 6 }, () => '7');
  const paths = Array.isArray(handle) ? handle : [];
  for (const [index, path] of paths.entries()) args[path.argument ?? path] = valueOf(index);
  return args;
}

function useOf(name: string, { acquires, failure, needsLocks }, id: number) {
  const [{ kind, handle, nature }] = acquires;
  const kinds = acquires
    .map((each) => each.kind)
    .sort()
    .join();
  const isKeyed = Array.isArray(handle);
  const [release, undo] = records.find(([, { releases = [], acquires: takes }]) => {
    const first = releases[0];
    const undoes =
      releases.length === 1
        ? first.kinds.includes(kind) && acquires.length === 1
        : releases
            .map((each) => each.kinds[0])
            .sort()
            .join() === kinds;
    const arity = (keys) => (Array.isArray(keys) ? keys.length : keys === 'none' ? 0 : 1);
    return undoes && !takes && arity(first.handle) === arity(handle);
  });
  const key = (index: number) => `&key${id}_${index}`;
  const taken = argumentsWith(handle, key);
  if (handle.output !== undefined) taken[handle.output] = `&held${id}`;
  const field = isKeyed && handle[0].field;
  const given = argumentsWith(
    undo.releases[0].handle,
    isKeyed ? (field ? () => `key${id}_0.${field}` : key) : () => `held${id}`,
  );
  const locked = (code: string, kinds = []) =>
    kinds.length === 0
      ? code
      : kinds[0] === 'rtnl lock'
        ? `rtnl_lock(); ${code} rtnl_unlock();`
        : `cpus_read_lock(); ${code} cpus_read_unlock();`;
  const result = handle === 'result' ? `held${id}` : `result${id}`;
  return {
    // A macro of the same name would hide the record.
    top: `#undef ${name}\n#undef ${release}\nstatic struct thing key${id}_0 = { .family = 1 }, key${id}_1, key${id}_2; static void *held${id}, *result${id};`,

    take: `${locked(`${result} = ${name}(${taken.join()});`, needsLocks)} if (${(FAILED[failure] ?? '0').replace('RESULT', result)}) return -EIO;`,
    give: locked(`${release}(${given.join()});`, undo.needsLocks),
    isLock: nature === 'lock',
  };
}

const acquiring = records.filter(([, { acquires }]) => acquires && !acquires[0].optional);
const uses = acquiring
  .filter(([, { releases }]) => !releases)
  .map(([name, record], id) => ({ name, ...useOf(name, record, id) }));

const source = ({ top, take, give, isLock }, balanced: boolean) => `${top}
static int start(patch_object *obj) { ${take} ${isLock && balanced ? give : ''} return 0; }
static void end(patch_object *obj) { ${!isLock && balanced ? give : ''} }
KPATCH_PRE_PATCH_CALLBACK(start);
KPATCH_POST_UNPATCH_CALLBACK(end);
`;

const lintAll = (balanced: boolean) =>
  lint(
    Object.fromEntries(
      uses.map((use) => [
        `${use.name}.patch`,
        fileDiff('kernel/sys.c', hunk(1, added(source(use, balanced)))),
      ]),
    ),
  );

test('the balanced use of each pair is quiet', async () => {
  const { all, patches } = await lintAll(true);
  expect(patches).toHaveLength(uses.length);
  expect(all.map(({ file, message }) => `${file}: ${message}`)).toEqual([]);
});

test('each acquire with no release is one error', async () => {
  const { errors } = await lintAll(false);
  expect(errors.filter(({ rule }) => !/^(resource-leak|lock-held-on-return)$/.test(rule))).toEqual(
    [],
  );
  expect(errors.map(({ file }) => file).sort()).toEqual(
    uses.map(({ name }) => `${name}.patch`).sort(),
  );
});
