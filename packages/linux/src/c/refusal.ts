import type { ts } from 'ts-morph';

/** Something that C cannot be trusted to do as TypeScript does. */
export class Refusal extends Error {
  readonly node: ts.Node;
  readonly help: string;

  constructor(node: ts.Node, message: string, help: string) {
    super(message);
    this.node = node;
    this.help = help;
  }
}

export function refuse(node: ts.Node, message: string, help: string): never {
  throw new Refusal(node, message, help);
}
