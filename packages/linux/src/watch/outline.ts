import type { Place } from '../module/module-file.ts';

export interface Replacement {
  object: string;
  name: string;
  /** The start of the new function. */
  place: Place | undefined;
}

/** A `struct klp_patch`, as the watcher read it when it was enabled. */
export class Outline {
  readonly replaces: boolean;
  readonly objects: string[] = [];
  readonly replacements: Replacement[] = [];

  constructor(replaces: boolean) {
    this.replaces = replaces;
  }

  addObject(name: string): void {
    this.objects.push(name);
  }

  addFunction(object: string, name: string, place: Place | undefined): void {
    this.replacements.push({ object, name, place });
  }

  /** What the function around a place replaces. */
  replacedBy({ module, section, offset }: Place): Replacement[] {
    const start = module.functionAt(section, offset)?.value;
    return this.replacements.filter(
      ({ place }) => place?.section === section && place.offset === start,
    );
  }
}
