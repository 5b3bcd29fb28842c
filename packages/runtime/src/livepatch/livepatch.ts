// The installed patches, and the operations on them: enable, disable, and modules coming and going.

import { EBUSY, EEXIST, EINVAL, type LogLevel, type PatchDefinition } from '@klpkit/sdk';
import type { Parts } from '../machine/machine.ts';
import type { Module } from '../machine/module.ts';
import type { Task } from '../machine/task.ts';
import { MAX_MODULE_NAME } from '../loader/definition.ts';
import { postPatch, postUnpatch, prePatch, preUnpatch, type CallbackParts } from './lifecycle.ts';
import {
  coverOlderPatches,
  createPatch,
  funcKey,
  type Patch,
  type PatchedObject,
} from './patch.ts';
import { Redirects } from './redirects.ts';
import { createState, incompatibility, stateOf } from './states.ts';
import { Transition } from './transition.ts';

const KSYM_NAME_LEN = 512;

export const PROFILES = ['linux-6.12', 'documented'] as const;

/** Whose word counts where Linux 6.12 and its documentation differ. */
export type Profile = (typeof PROFILES)[number];

type LivepatchParts = CallbackParts & Parts<'modules' | 'failures' | 'layouts'>;

export class Livepatch {
  /** Oldest first. */
  patches: Patch[] = [];
  /** Disabled patches that the documented profile can enable again. */
  readonly dormant = new Map<Module, Patch>();
  transition: Transition | undefined;
  readonly redirects: Redirects;
  profile: Profile;
  /** Set while a command or a completion is under way. It holds retries off, as klp_mutex does. */
  busy = false;
  private readonly parts: LivepatchParts;

  constructor(parts: LivepatchParts, profile: Profile) {
    this.parts = parts;
    this.profile = profile;
    this.redirects = new Redirects(parts);
  }

  /** The patches that have a folder in sysfs. */
  visible(): Patch[] {
    return [...this.patches, ...this.dormant.values()];
  }

  /** Installs and enables a patch: the last act of its module's init. */
  add(module: Module, definition: PatchDefinition): number {
    const patch = createPatch(module, definition);
    const conflict = incompatibility(patch, this.patches);
    if (conflict !== undefined) {
      this.log(
        'err',
        `Livepatch patch (${patch.name}) is not compatible with the already installed livepatches.`,
      );
      this.parts.log.hint(conflict);
      return -EINVAL;
    }
    if (patch.replace) coverOlderPatches(patch, this.patches);
    const refusal = this.prepare(patch);
    if (refusal) return refusal;
    if (this.transition) return this.refuseAsBusy();
    this.patches.push(patch);
    module.references++;
    return this.enable(patch);
  }

  /** Gives a module its system states, which its init can already read. */
  declareStates(module: Module, { states = [] }: PatchDefinition): void {
    module.states = states.map((state) => createState(this.parts, module, state));
  }

  /** A write to the patch's `enabled` file. */
  setEnabled(patch: Patch, enabled: boolean): number {
    if (patch.enabled === enabled) return -EINVAL;
    if (this.transition?.patch === patch) {
      this.transition.reverse();
      return 0;
    }
    if (this.transition) return this.refuseAsBusy();
    if (enabled) return this.enableAgain(patch);
    const transition = (this.transition = new Transition(this.parts, this, patch, 'unpatching'));
    for (const object of patch.objects) if (object.patched) preUnpatch(this.parts, patch, object);
    transition.start();
    this.tryToComplete();
    return 0;
  }

  /** A write to the patch's `force` file. */
  force(patch: Patch): number {
    if (this.transition?.patch !== patch) return -EINVAL;
    this.transition.force();
    // Whichever code is on its way out may still be on a stack.
    if (this.transition.direction === 'unpatching') patch.forced = true;
    else if (patch.replace) for (const other of this.patches) other.forced ||= other !== patch;
    return 0;
  }

  /** Gives a new worker its patch state. */
  adopt(worker: Task): void {
    this.transition?.adopt(worker);
  }

  /** Tries again to finish a stalled transition, from a worker as Linux does. */
  retry(): void {
    if (this.busy || !this.transition?.switchTasks()) return;
    const { scheduler } = this.parts;
    const outer = scheduler.current;
    this.busy = true;
    scheduler.current = scheduler.createTask('kworker', scheduler.shell);
    scheduler.current.persistent = true;
    this.complete(this.transition);
    scheduler.exit(scheduler.current);
    scheduler.current = outer;
    this.busy = false;
  }

  /** Applies waiting patches to a module before its init. A failure refuses the module. */
  moduleComing(module: Module): number {
    module.patchable = true;
    const done: Patch[] = [];
    for (const patch of this.patches) {
      const object = patch.objects.find(({ name }) => name === module.name);
      const status = object ? this.applyLate(patch, object, module) : 0;
      if (status) {
        this.log(
          'warn',
          `patch '${patch.name}' failed for module '${module.name}', refusing to load module '${module.name}'`,
        );
        object!.module = undefined;
        this.revert(module, done);
        return status;
      }
      done.push(patch);
    }
    return 0;
  }

  /** The counterpart of `moduleComing`, after the module's exit. */
  moduleGoing(module: Module): void {
    this.dormant.delete(module);
    this.revert(module, this.patches);
  }

  private log(level: LogLevel, text: string): void {
    this.parts.log.write(level, `livepatch: ${text}`);
  }

  private refuseAsBusy(): number {
    this.parts.log.hint(`${this.transition!.patch.name} is still in transition`);
    return -EBUSY;
  }

  private refuseName(name: string): number {
    this.parts.log.hint(`the name ${name} is longer than Linux allows`, name);
    return -EINVAL;
  }

  /** Checks names, and finds the functions of the objects that are loaded. */
  private prepare(patch: Patch): number {
    const taken = new Set<string>();
    const isRepeated = (path: string, subject: string): boolean => {
      if (taken.has(path)) this.parts.log.hint(`${patch.name} lists ${path} twice`, subject);
      return taken.size === taken.add(path).size;
    };
    for (const object of patch.objects) {
      if (object.name.length > MAX_MODULE_NAME) return this.refuseName(object.name);
      if (isRepeated(object.name, object.name)) return -EEXIST;
      for (const func of object.funcs) {
        if (func.name.length >= KSYM_NAME_LEN) return this.refuseName(func.name);
        if (isRepeated(`${object.name}/${funcKey(func)}`, func.name)) return -EEXIST;
      }
      const module = this.parts.modules.named(object.name);
      const status = module?.patchable ? this.redirects.resolve(object, module) : 0;
      if (status) return status;
    }
    return 0;
  }

  /** Runs pre-patch and redirects the object's functions. On failure it says which of the two failed. */
  private attach(patch: Patch, object: PatchedObject): { status: number; vetoed: boolean } {
    const veto = prePatch(this.parts, patch, object);
    if (veto) return { status: veto, vetoed: true };
    const status = this.redirects.install(patch, object);
    if (status && this.profile === 'documented') object.owesPostUnpatch = false;
    return { status, vetoed: false };
  }

  private enable(patch: Patch): number {
    this.log('notice', `enabling patch '${patch.name}'`);
    const transition = (this.transition = new Transition(this.parts, this, patch, 'patching'));
    for (const object of patch.objects) {
      if (!object.module) continue;
      const { status, vetoed } = this.attach(patch, object);
      if (status === 0) continue;
      if (!vetoed) this.log('warn', `failed to patch object '${object.name}'`);
      this.log('warn', `failed to enable patch '${patch.name}'`);
      transition.cancel();
      this.complete(transition);
      return status;
    }
    transition.start();
    this.tryToComplete();
    return 0;
  }

  private enableAgain({ module }: Patch): number {
    const patch = this.dormant.get(module)!;
    this.dormant.delete(module);
    const status = this.add(module, module.definition as PatchDefinition);
    if (status && !this.dormant.has(module)) this.dormant.set(module, patch);
    return status;
  }

  private tryToComplete(): void {
    if (this.transition?.switchTasks()) this.complete(this.transition);
  }

  private complete(transition: Transition): void {
    const { patch, direction } = transition;
    const replacing = direction === 'patching' && patch.replace;
    const leaving =
      direction === 'unpatching'
        ? [patch]
        : replacing
          ? this.patches.slice(0, this.patches.indexOf(patch))
          : [];
    transition.beginCompletion();
    for (const each of leaving)
      for (const object of each.objects) this.redirects.uninstall(each, object);
    if (replacing) this.dropCover(patch);

    const callback = direction === 'patching' ? postPatch : postUnpatch;
    for (const object of patch.objects) if (object.module) callback(this.parts, patch, object);
    transition.endCompletion();
    this.transition = undefined;
    for (const each of leaving) this.retire(each, replacing ? patch : undefined);
  }

  /** Once the older patches are gone, their functions need no covering. */
  private dropCover(patch: Patch): void {
    for (const object of patch.objects) {
      if (object.inherited) this.redirects.uninstall(patch, object);
      else this.redirects.withdraw(object.funcs.filter(({ replacement }) => !replacement));
      object.funcs = object.funcs.filter(({ replacement }) => replacement);
    }
    patch.objects = patch.objects.filter(({ inherited }) => !inherited);
  }

  private retire(patch: Patch, successor: Patch | undefined): void {
    const { module } = patch;
    patch.enabled = false;
    module.successor = successor?.module;
    this.patches = this.patches.filter((other) => other !== patch);
    const carriesOn = (other: Patch): boolean =>
      patch.replace || patch.states.some(({ id }) => stateOf(other, id));
    module.heir = (successor ?? this.patches.findLast(carriesOn))?.module;
    if (!patch.forced) module.references--;
    if (this.profile === 'documented' && !successor) this.dormant.set(module, patch);
  }

  private applyLate(patch: Patch, object: PatchedObject, module: Module): number {
    const unresolved = this.redirects.resolve(object, module);
    if (unresolved) {
      this.log(
        'warn',
        `failed to initialize patch '${patch.name}' for module '${module.name}' (${unresolved})`,
      );
      return unresolved;
    }
    this.log('notice', `applying patch '${patch.name}' to loading module '${module.name}'`);
    const { status, vetoed } = this.attach(patch, object);
    if (status && !vetoed) {
      this.log(
        'warn',
        `failed to apply patch '${patch.name}' to module '${module.name}' (${status})`,
      );
      postUnpatch(this.parts, patch, object);
    }
    // For the patch in transition, `complete` runs post-patch.
    if (!status && patch !== this.transition?.patch) postPatch(this.parts, patch, object);
    return status;
  }

  private revert(module: Module, patches: readonly Patch[]): void {
    module.patchable = false;
    for (const patch of patches) {
      const object = patch.objects.find(({ name }) => name === module.name);
      if (!object?.module) continue;
      if (patch !== this.transition?.patch) preUnpatch(this.parts, patch, object);
      this.log('notice', `reverting patch '${patch.name}' on unloading module '${module.name}'`);
      this.redirects.uninstall(patch, object);
      postUnpatch(this.parts, patch, object);
      object.module = undefined;
    }
  }
}
