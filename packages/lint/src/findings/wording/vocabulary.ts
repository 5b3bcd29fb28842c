// The nouns and verbs that the other files here make their sentences from.
import {
  type Actor,
  type CallbackName,
  type Event,
  type ModulePart,
  type PatchedObject,
  type Thing,
  objectOf,
} from '../finding.ts';

export const CALLBACK_LABELS: Readonly<Record<CallbackName, string>> = {
  prePatch: 'pre-patch',
  postPatch: 'post-patch',
  preUnpatch: 'pre-unpatch',
  postUnpatch: 'post-unpatch',
};

export const code = (text: string): string => `\`${text}\``;

export const objectName = ({ name }: PatchedObject): string => name ?? 'an object';

export function thingName({ kind, nature, name, home }: Thing): string {
  // Nobody writes a large id in decimal.
  if (nature === 'shadow')
    return `shadow variable ${Number(name) > 0xffff ? `0x${Number(name).toString(16)}` : name}`;
  if (home) return `the ${kind} in ${code(home)}`;
  return name ? `the ${kind} ${code(name)}` : `the ${kind}`;
}

export function actorName(actor: Actor): string {
  if (!actor.version) return roleName(actor);
  const role =
    'isOneOfSeveral' in actor && actor.isOneOfSeveral
      ? `${CALLBACK_LABELS[actor.role]} for ${objectName(actor.object)}`
      : roleName(actor).replace(/^the /, '');
  return `${code(actor.version.name)}'s ${role}`;
}

export const partName = ({ kind, name }: ModulePart): string =>
  `the ${kind} ${kind === 'string' ? JSON.stringify(name) : code(name)}`;

function roleName(actor: Actor): string {
  switch (actor.role) {
    case 'setup':
      return 'top-level code';
    case 'init':
    case 'exit':
      return actor.role;
    case 'replacement':
      return `the replacement for ${actor.replaces}`;
    case 'deferred':
      return thingName(actor.thing);
    case 'handler':
      return `the function of ${code(actor.registeredAs)}`;
    default:
      return `${actor.isOneOfSeveral ? `${objectName(actor.object)}'s ` : ''}${CALLBACK_LABELS[actor.role]}`;
  }
}

/** Says that code runs again, and for a callback, what makes it. */
export function runsTwice(actor: Actor): string {
  if (actor.role !== 'postPatch' && actor.role !== 'preUnpatch')
    return `${actorName(actor)} runs twice`;
  const reload = objectOf(actor)?.isModule ? ' or a second load of its module' : '';
  return `${actorName(actor)} runs twice (after a reversed disable${reload})`;
}

/** The words for taking and releasing a sort of thing. */
export function verbsOf({ nature, deferred }: Thing): {
  taken: string;
  released: string;
  releases: string;
} {
  if (deferred === 'RCU callback' || deferred === 'irq work')
    return { taken: 'queued', released: 'waited for', releases: 'waits for' };
  if (deferred)
    return {
      taken: deferred === 'timer' ? 'armed' : 'queued',
      released: 'cancelled',
      releases: 'cancels',
    };
  if (nature === 'registration')
    return { taken: 'registered', released: 'unregistered', releases: 'unregisters' };
  return nature === 'memory' || nature === 'shadow'
    ? { taken: 'allocated', released: 'freed', releases: 'frees' }
    : { taken: 'taken', released: 'released', releases: 'releases' };
}

/** For a patch on its own, and before the name of a version. */
const PATCH_EVENTS = {
  enable: ['enable', 'enable'],
  'reverse-enable': ['reverse the enable', 'reverse the enable of'],
  disable: ['disable', 'disable'],
  'reverse-disable': ['reverse the disable', 'reverse the disable of'],
  remove: ['remove the patch', 'remove'],
} as const;

export function eventName(event: Event): string {
  switch (event.type) {
    case 'load':
    case 'unload':
      return `${event.type} ${event.modules.map(objectName).join(' and ')}${event.inTransition ? ' during the transition' : ''}`;
    case 'runs':
      return event.actor.role === 'handler'
        ? `${code(event.actor.registeredAs)} is notified`
        : `${actorName(event.actor)} runs`;
    case 'starts':
    case 'fails':
      return `${actorName(event.actor)} ${event.type}`;
    case 'call-fails':
      return `${event.name} fails${event.line ? ` at line ${event.line}` : ''}`;
    case 'written':
      return `${code(event.variable)} is written from outside`;
    case 'older-patch':
      return 'load an older patch';
    case 'replace':
      return `${code(event.version.name)} replaces ${code(event.older.name)}`;
    default: {
      const [alone, verb] = PATCH_EVENTS[event.type];
      return event.version ? `${verb} ${code(event.version.name)}` : alone;
    }
  }
}
