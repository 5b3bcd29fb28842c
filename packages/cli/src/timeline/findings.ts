import {
  createKernel,
  fileOf,
  lifeScript,
  parseScript,
  Session,
  type Bundle,
  type KernelOptions,
  type VerifyReport,
} from '@klpkit/runtime';
import type { Recording } from './model.ts';
import type { Section } from './page.ts';

function record(script: string, patches: readonly Bundle[], options: KernelOptions): Recording {
  const kernel = createKernel(options);
  const session = new Session(kernel);
  const commands = parseScript(script, 'script').map((command) => {
    const before = kernel.events.length;
    session.run(
      command,
      patches.find(({ file }) => file === fileOf(command)),
    );
    return { before, text: command.text };
  });
  return { events: kernel.events, commands };
}

/** The timeline of each finding's script or, where there is no error, of an ordinary life. */
export function sectionsOf(
  report: VerifyReport,
  patches: readonly Bundle[],
  options: KernelOptions,
): Section[] {
  const name = report.patches.join(' -> ');
  const sections = report.diagnostics.map((diagnostic): Section => ({
    heading: `${name}: ${diagnostic.rule}`,
    diagnostics: [diagnostic],
    recording:
      diagnostic.script === undefined ? undefined : record(diagnostic.script, patches, options),
  }));
  if (sections.some(({ recording }) => recording)) return sections;
  const lives = patches.map((patch) => ({
    heading: `${patch.manifest.name}: one ordinary life`,
    diagnostics: [],
    recording: record(lifeScript(patch, options, [], report.standIns.length > 0), patches, options),
  }));
  return [...sections, ...lives];
}
