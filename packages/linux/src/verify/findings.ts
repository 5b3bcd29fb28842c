// Turns what the lives showed into diagnostics: one for each fault, with its shortest script.

import { faultKinds, type FaultId } from '@klpkit/kernel-api';
import { commandLine } from '@klpkit/script';
import type { Diagnostic, Severity } from '@klpkit/sdk';
import type { ModuleFile, Place } from '../module/module-file.ts';
import type { Recording } from '../script/session.ts';
import { notRestored } from '../script/steering-commands.ts';
import type { ChangedWord } from '../watch/globals.ts';
import type { Fault } from '../watch/journal.ts';
import type { Lived } from './search.ts';

export interface Finding {
  diagnostic: Diagnostic;
  /** Of the life that its script is from. */
  recording: Recording | undefined;
}

const MAX_ORDER = 24;

/** Where a patch is enabled, for what no one line causes. */
export function enablingOf({ life }: Lived, patch: ModuleFile | undefined): Place | undefined {
  const { sites } = life.session.witness.scene.plan;
  return sites.findLast(({ role, module }) => role[0] === 'enable' && (!patch || module === patch));
}

function orderOf({ life }: Lived): string {
  const { journal, scene } = life.session.witness;
  const [only, ...others] = scene.plan.modules;
  const steps = journal.order
    .filter((step, index, all) => step !== all[index - 1] || !step.startsWith('call'))
    .map((step) =>
      others.length === 0 && step.endsWith(`load ${only!.name}`)
        ? step.slice(0, -only!.name.length - 1)
        : step,
    );
  const shown =
    steps.length > MAX_ORDER
      ? [...steps.slice(0, MAX_ORDER / 2), '…', ...steps.slice(-MAX_ORDER / 2)]
      : steps;
  return shown.length > 0 ? ` Order of events: ${shown.join(', ')}.` : '';
}

function findingOf(lived: Lived, fault: Omit<Fault, 'stack'>, lines: readonly string[]): Finding {
  const { journal, scene } = lived.life.session.witness;
  const { rule, severity, message, notes } = fault;
  const location = fault.location ??
    journal.locate(enablingOf(lived, undefined)) ?? {
      file: scene.plan.modules.at(-1)!.file,
      line: 1,
      column: 1,
    };
  const isError = severity === 'error';
  return {
    diagnostic: {
      rule,
      severity,
      ...location,
      notes,
      message: `${message}.${isError ? orderOf(lived) : ''}`,
      help: isError ? faultKinds[rule].remedy.replaceAll('`', '') : undefined,
      script: isError ? `${lines.join('\n')}\n` : undefined,
    },
    recording: isError ? lived.life.session.recording : undefined,
  };
}

export class Findings {
  private readonly found = new Map<string, Finding>();

  constructor(lived: readonly Lived[]) {
    for (const each of lived) {
      for (const fault of each.life.session.witness.journal.faults)
        this.keep(each, fault, each.life.lines);
      this.addRefusals(each, lived);
    }
    this.addGlobals(
      lived.filter(({ isWhole, life }) => isWhole && life.session.enabled.length === 0),
    );
  }

  get all(): Finding[] {
    return [...this.found.values()];
  }

  add(
    lived: Lived,
    rule: FaultId,
    severity: Severity,
    message: string,
    at: Place | undefined,
    lines: readonly string[] = [],
  ): void {
    const location = lived.life.session.witness.journal.locate(at);
    this.keep(lived, { rule, severity, message, location, notes: [] }, lines);
  }

  private keep(lived: Lived, fault: Omit<Fault, 'stack'>, lines: readonly string[]): void {
    const finding = findingOf(lived, fault, lines);
    const { rule, file, line, column, severity, script = '' } = finding.diagnostic;
    // Without debug information, only the message tells one place from another.
    const place =
      severity === 'warning' ? fault.message : (/\(at \S+\)$/.exec(fault.message)?.[0] ?? '');
    const key = JSON.stringify([rule, severity, fault.subject ?? [file, line, column, place]]);
    const known = this.found.get(key)?.diagnostic.script;
    if (!this.found.has(key) || (known ?? '').split('\n').length > script.split('\n').length)
      this.found.set(key, finding);
  }

  private addRefusals(lived: Lived, all: readonly Lived[]): void {
    const { life, course } = lived;
    const { holdings, scene, journal } = life.session.witness;
    for (const { step, patch, reason, line, said, isLinuxs } of life.refusals) {
      // With no mark before it, the refusal fails the script.
      const lines = [...life.lines.slice(0, line), life.lines[line]!.replace(/^! /, '')];
      const why = said ?? reason.split(': ').at(-1)!;
      if (step === 'load' && course.mustLoad && isLinuxs) {
        this.add(
          lived,
          'load-refused',
          'error',
          `Linux refuses ${patch!.name}: ${why}`,
          enablingOf(lived, patch),
          lines,
        );
      } else if (
        step === 'load' &&
        !all.some((each) => each.life.everLoaded.has(patch!)) &&
        course.mustLoad
      ) {
        this.add(
          lived,
          'never-enabled',
          'warning',
          `${patch!.name} refuses to load in every life: ${why}`,
          enablingOf(lived, patch),
        );
      } else if (step === 'unload') {
        const pin = holdings.held.find(
          ({ kind, key }) =>
            kind === 'module reference' && scene.placeAt(key[0]!)?.module === patch,
        );
        if (pin && all.some((each) => each.life.everUnloaded.has(patch!)))
          this.add(
            lived,
            'leak',
            'error',
            `the reference from ${journal.nameOf(pin.call.site)} in ${pin.resource.during} is still held, so ${patch!.name} can never be unloaded`,
            pin.call.site,
            lines,
          );
      }
    }
  }

  /** A change that no life undoes may be a repair that is meant to stay. */
  private addGlobals(whole: readonly Lived[]): void {
    const wordsOf = ({ life }: Lived): ChangedWord[] => [
      ...life.session.witness.globals.words.values(),
    ];
    const restored = new Set(
      whole
        .flatMap(wordsOf)
        .flatMap(({ name, wasRestored, restore }) => (wasRestored || restore ? name : [])),
    );
    const warned = new Set<string>();
    for (const lived of whole)
      for (const { symbol, name, original, value, place } of wordsOf(lived)) {
        if (value === original || (!restored.has(name) && warned.has(symbol))) continue;
        const lines = [...lived.life.lines, commandLine('restored', name, String(original))];
        if (restored.has(name))
          this.add(
            lived,
            'global-not-restored',
            'error',
            notRestored(name, value, original),
            place,
            lines,
          );
        else
          this.add(
            lived,
            'global-not-restored',
            'warning',
            `global ${name} is changed from ${original} to ${value}, and no life puts it back`,
            place,
          );
        warned.add(symbol);
      }
  }
}
