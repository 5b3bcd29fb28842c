import { isCancel, select, text } from '@clack/prompts';
import type { Template } from '@klpkit/sdk';

const INTERRUPTED = 130;

function answered(answer: string | symbol): string {
  return isCancel(answer) ? process.exit(INTERRUPTED) : (answer as string);
}

export async function askFolder(): Promise<string> {
  const suggestion = 'my-livepatch';
  const message = 'Which folder?';
  return answered(await text({ message, placeholder: suggestion, defaultValue: suggestion }));
}

export async function askTemplate(templates: readonly Template[]): Promise<string> {
  const options = templates.map(({ name, description }) => ({ value: name, hint: description }));
  return answered(await select({ message: 'Which template?', options }));
}
