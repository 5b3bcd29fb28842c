// The author's names in the kernel's style, kept clear of the kernel's own.

import { isMacroName, isTakenName } from '@klpkit/kernel-api/c';

/** Put before a name that the kernel has taken. */
const OWN = 'lp_';
/** Types and variables that generated code, or a macro in it, may need in any function. */
const NEEDED = /^([su](8|16|32|64)|\w+_t|jiffies|init_net|init_module|cleanup_module)$/;

export function snakeCase(name: string): string {
  const plain = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3_$2$4')
    .replace(/[^A-Za-z\d]+/g, '_')
    .replace(/^_|_$/g, '')
    .slice(0, 60)
    .toLowerCase();
  return /^[a-z]/.test(plain) ? plain : `v${plain}`;
}

/** A set of names in which each is given out once. */
export class Names {
  private readonly given = new Set<string>();
  private readonly isForeign: (name: string) => boolean;

  constructor(isForeign: (name: string) => boolean = () => false) {
    this.isForeign = isForeign;
  }

  claim(wanted: string): string {
    const own = wanted === wanted.toLowerCase() ? OWN : OWN.toUpperCase();
    const base = this.isForeign(wanted) ? own + wanted : wanted;
    let name = base;
    for (let n = 2; this.given.has(name) || this.isForeign(name); n++) name = `${base}_${n}`;
    this.given.add(name);
    return name;
  }

  /** Keeps a name from being given out, and changes no other name's spelling. */
  reserve(name: string): void {
    this.given.add(name);
  }
}

export const isReservedInFunctions = (name: string): boolean =>
  !name.startsWith(OWN) && (isMacroName(name) || NEEDED.test(name));

export const isReservedInFile = (name: string): boolean =>
  !name.toLowerCase().startsWith(OWN) && (isReservedInFunctions(name) || isTakenName(name));

export const isReservedTag = (name: string): boolean =>
  isReservedInFunctions(name) || (!name.startsWith(OWN) && isTakenName(`struct ${name}`));
